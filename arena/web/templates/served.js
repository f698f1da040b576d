
const POLL_MILLISECONDS = 1500;
const PATIENCE_MILLISECONDS = 20000;
const OWN_ATTRIBUTES = ["open", "hidden"]; // These are the reader's doing.

/** Make a node like another, touching only what differs, so that focus and scrolling stay. */
function update(node, wanted) {
  if (node.isEqualNode(wanted) || node.nodeName === "FORM") return;
  if (node.nodeType !== Node.ELEMENT_NODE) return void (node.nodeValue = wanted.nodeValue);
  for (const name of new Set([...node.getAttributeNames(), ...wanted.getAttributeNames()])) {
    if (OWN_ATTRIBUTES.includes(name)) continue;
    if (wanted.hasAttribute(name)) node.setAttribute(name, wanted.getAttribute(name));
    else node.removeAttribute(name);
  }
  const key = (each) => `${each.nodeName} ${each.id} ${each.dataset?.key} ${each.action}`;
  const unused = Map.groupBy(node.childNodes, key);
  const pairs = [...wanted.childNodes].map((child) => [unused.get(key(child))?.shift(), child]);
  [...unused.values()].flat().forEach((gone) => gone.remove());
  pairs.forEach(([old, child], index) => {
    if (old) update(old, child);
    const [kept, present] = [old ?? child, node.childNodes[index] ?? null];
    if (kept !== present) node.insertBefore(kept, present);
  });
}

async function follow(shown) {
  let isLost = false;
  if (!document.hidden) {
    try {
      const signal = AbortSignal.timeout(PATIENCE_MILLISECONDS);
      const reply = await fetch(location.href, { headers: { "If-None-Match": shown }, signal });
      isLost = reply.status >= 500;
      if (!isLost && reply.status !== 304) {
        const page = new DOMParser().parseFromString(await reply.text(), "text/html");
        if (page.querySelector(".replay")) return location.reload();
        if (page.getElementById("reading") && document.getElementById("more")) { // After a restart, the old curves hold the place.
          page.getElementById("charts")?.remove();
          const earlier = [...document.querySelectorAll("#charts, #more")];
          page.getElementById("more").replaceWith(...earlier.map((each) => each.cloneNode(true)));
        }
        const focused = document.activeElement;
        update(document.body, page.body);
        if (focused !== document.activeElement) focused.focus({ preventScroll: true });
        [document.title, shown] = [page.title, reply.headers.get("ETag")];
      }
    } catch {
      isLost = true;
    }
    document.getElementById("lost").hidden = !isLost;
  }
  setTimeout(follow, POLL_MILLISECONDS, shown);
}

if (document.querySelector("[data-live]")) setTimeout(follow, POLL_MILLISECONDS, '""');

// The first game of a kind takes the server a moment, while it loads the rules.
const chooser = document.querySelector("[data-live] ~ header form[action$=set]");
if (chooser) fetch(chooser.action, { headers: { "If-None-Match": '""' } }).catch(() => {});

addEventListener("keydown", (event) => {
  const search = document.querySelector("[type=search]");
  if (event.key === "/" && search && event.target !== search) {
    event.preventDefault();
    search.focus();
  }
});
