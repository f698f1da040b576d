"use strict";
const STEP_MILLISECONDS = 800;
const root = document.documentElement;
const isServed = Boolean(document.querySelector("base"));
root.classList.add("scripted");
if (isServed) root.style.colorScheme = localStorage.theme ?? "";

document.getElementById("theme").onclick = () => {
  const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
  root.style.colorScheme = (root.style.colorScheme || preferred) === "dark" ? "light" : "dark";
  if (isServed) localStorage.theme = root.style.colorScheme;
};

/** Return a function that shows a step of one leg. A leg that is over stays at its end. */
function legPainter(figure) {
  const captions = [...figure.querySelectorAll("figcaption span")];
  const shapes = [...figure.querySelectorAll("[data-steps]")];
  const spans = shapes.map((shape) => JSON.parse(shape.dataset.steps));
  return (wanted) => {
    const step = Math.min(wanted, captions.length - 1);
    captions.forEach((caption, index) => (caption.hidden = index !== step));
    shapes.forEach((shape, index) => {
      const shown = spans[index].some(([first, last]) => first <= step && step <= last);
      shape.setAttribute("display", shown ? "inline" : "none");
    });
  };
}

function replayPlayer(article) {
  const painters = [...article.querySelectorAll("figure")].map(legPainter);
  const [slider, play] = [article.querySelector("input"), article.querySelector(".play")];
  const isAtEnd = () => slider.value === slider.max;
  let timer = null;

  function show(step) {
    slider.value = step;
    painters.forEach((paint) => paint(slider.valueAsNumber));
    article.querySelector("output").textContent = `${slider.value} / ${slider.max}`;
    if (isAtEnd()) pause();
  }
  function pause() {
    clearInterval(timer);
    [timer, play.textContent] = [null, "Play"];
  }
  function resume() {
    if (isAtEnd()) show(0);
    timer = setInterval(() => show(slider.valueAsNumber + 1), STEP_MILLISECONDS);
    play.textContent = "Pause";
  }
  function move(by) {
    pause();
    show(slider.valueAsNumber + by);
  }

  slider.oninput = () => move(0);
  play.onclick = () => (timer ? pause() : resume());
  article.querySelector(".back").onclick = () => move(-1);
  article.querySelector(".on").onclick = () => move(1);
  show(0);
  return { article, move, pause };
}

const players = [...document.querySelectorAll(".replay")].map(replayPlayer);
const tabs = [...document.querySelectorAll(".tabs button")];

function choose(chosen) {
  players.forEach((player, index) => {
    player.pause();
    player.article.hidden = index !== chosen;
    tabs[index].setAttribute("aria-pressed", index === chosen);
  });
}

tabs.forEach((tab, index) => (tab.onclick = () => choose(index)));
for (const link of document.querySelectorAll("a[data-set]")) {
  link.onclick = () => choose(tabs.findIndex((tab) => tab.dataset.set === link.dataset.set));
}
choose(0);

document.onkeydown = (event) => {
  const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (by && !event.altKey && event.target.nodeName !== "INPUT") {
    players.find((player) => !player.article.hidden)?.move(by);
  }
};
