// A poker bot in JavaScript, with no packages. Node 22 and later need no flag.
//
//   arena match leduc "exec:node --experimental-websocket examples/bots/bluffer.mjs" nash

import { createHash } from "node:crypto";

const hello = {
  type: "hello",
  version: 1,
  name: "bluffer-js",
  token: process.env.ARENA_TOKEN,
  bot_version: process.env.ARENA_BOT_VERSION,
  games: ["leduc", "kuhn", "holdem", "omaha8"],
  params: { bluff: { default: 0.3, low: 0, high: 1 } },
  batch: 64,
};

// A number from 0 to 1 that depends on the turn's seed alone, so that results repeat.
function random(turn) {
  const digest = createHash("sha256").update(`${turn.seed} ${turn.decision}`).digest();
  return digest.readUInt32BE(0) / 2 ** 32;
}

function act(turn) {
  const strong = turn.view.hole.some((card) => card[0] === "A");
  const bold = strong || random(turn) < turn.params.bluff;
  return bold && turn.legal.includes("raise") ? "raise" : "call";
}

function fail(reason) {
  console.error(reason);
  process.exit(1);
}

const socket = new WebSocket(process.env.ARENA_URL);
socket.onopen = () => socket.send(JSON.stringify(hello));
socket.onerror = () => fail(`cannot reach an arena at ${process.env.ARENA_URL}`);
socket.onmessage = ({ data }) => {
  const message = JSON.parse(data);
  if (message.type === "turns") {
    const answers = message.turns.map((turn) => ({ id: turn.id, action: act(turn) }));
    socket.send(JSON.stringify({ type: "answers", answers }));
  } else if (message.type === "error") {
    fail(message.message);
  }
};
