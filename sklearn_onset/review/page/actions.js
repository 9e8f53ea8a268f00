// Everything that the user can do, each with its key. The buttons and the legend are made from this.

import { DETECTOR_ONLY, firstFrom, withoutOnsets } from "./edits.js";

const AROUND = [0.25, 0.35]; // seconds played before and after one onset
const COARSE = 0.005; // seconds of a nudge
const FINE = 0.001;

const here = ({ take, player }) => player.position ?? take.selected ?? take.cursor;

function play({ take, player }) {
  if (player.isPlaying) return player.stop();
  if (take.range) return player.play(take, take.range);
  player.play(take, [0, take.duration], take.cursor < take.duration ? take.cursor : 0);
}

function playAround(app) {
  const time = app.take.selected ?? app.take.cursor;
  app.player.play(app.take, [Math.max(time - AROUND[0], 0), time + AROUND[1]]);
}

function select({ take, view }, step) {
  const from = (take.selected ?? take.cursor) + (step > 0 && take.selected !== null ? 1e-9 : 0);
  const time = take.onsets[firstFrom(take.onsets, from) + Math.min(step, 0)];
  if (time === undefined) return;
  Object.assign(take, { selected: time, cursor: time });
  view.reveal(time);
}

function nudge({ take }, seconds) {
  if (take.selected !== null) take.move(take.selected, take.selected + seconds);
}

function remove({ take }) {
  const times =
    take.selected !== null ? [take.selected] : take.range ? take.within(take.range) : [];
  if (times.length) take.edit(withoutOnsets(take.state, times));
}

function moveCursor({ take, view }, pixels) {
  const time = view.time(view.x(take.selected ?? take.cursor) + pixels);
  Object.assign(take, { selected: null, cursor: Math.min(Math.max(time, 0), take.duration) });
  view.reveal(take.cursor);
}

function setEdge(app, edge) {
  const range = [...(app.take.range ?? [0, app.take.duration])];
  range[edge] = here(app);
  app.take.range = range[0] < range[1] ? range : null;
}

const zoom = (app, factor) => {
  const time = here(app);
  const isInView = app.view.start <= time && time <= app.view.end;
  app.view.zoom(factor, isInView ? time : app.view.start + app.view.span / 2);
};
const toggle = (name) => ({
  run: ({ player }) => (player[name] = !player[name]),
  isOn: ({ player }) => player[name],
});
const scaleThreshold = (app, factor) =>
  app.setThreshold((factor * app.take.threshold) / app.take.format.threshold);

/** With a `button`, an action has one. With two `keys`, `run` gets -1 for the first, and 1. */
export const ACTIONS = {
  play: { button: "Play", keys: ["Space"], run: play, isOn: ({ player }) => player.isPlaying },
  clicks: { button: "Clicks", keys: ["C"], ...toggle("clicks") },
  loop: { button: "Loop", keys: ["L"], ...toggle("loop") },
  halfSpeed: { button: "Half speed", keys: ["H"], ...toggle("halfSpeed") },
  undo: {
    button: "Undo",
    keys: ["Z"],
    also: "Ctrl+Z",
    run: ({ take }) => take.undo(),
    can: ({ take }) => take.history.past.length,
  },
  redo: {
    button: "Redo",
    keys: ["Y"],
    also: "Ctrl+Shift+Z",
    run: ({ take }) => take.redo(),
    can: ({ take }) => take.history.future.length,
  },
  markStretch: {
    button: "Mark stretch as reviewed",
    keys: ["R"],
    run: (app) => app.save(app.take.range),
    can: ({ take }) => take.range,
  },
  save: { button: "Save all as reviewed", keys: ["Ctrl+S"], run: (app) => app.save(null) },
  adapt: {
    button: "Adapt",
    keys: ["Shift+A"],
    run: (app) => app.adapt(),
    can: (app) => !app.isAdapting,
    always: true,
  },
  select: { text: "Previous, next onset", keys: ["←", "→"], run: select },
  playAround: { text: "Listen around the onset", keys: ["Enter"], run: playAround },
  add: {
    text: "Add one (or double-click)",
    keys: ["A"],
    run: (app) => app.take.add(here(app)),
  },
  remove: {
    text: "Delete what is selected",
    keys: ["Delete"],
    also: "Backspace",
    run: remove,
  },
  nudge: {
    text: "Nudge by 5 ms (or drag)",
    keys: [",", "."],
    run: (app, way) => nudge(app, way * COARSE),
  },
  nudgeFinely: {
    text: "Nudge by 1 ms",
    keys: ["<", ">"],
    run: (app, way) => nudge(app, way * FINE),
  },
  threshold: {
    text: "Lower, raise the threshold",
    keys: ["↓", "↑"],
    run: (app, way) => scaleThreshold(app, 1.08 ** way),
  },
  cursor: {
    text: "Move the cursor",
    keys: ["Shift+←", "Shift+→"],
    run: (app, way) => moveCursor(app, 8 * way),
  },
  edge: {
    text: "Start, end a stretch (or drag)",
    keys: ["I", "O"],
    run: (app, way) => setEdge(app, (way + 1) / 2),
  },
  unmark: {
    text: "Unmark the stretch",
    keys: ["U"],
    run: (app) => app.unmark(),
    can: ({ take }) => take.range,
  },
  deselect: {
    text: "Select nothing",
    keys: ["Escape"],
    run: ({ take }) => Object.assign(take, { selected: null, range: null }),
  },
  zoom: {
    text: "Zoom (or the wheel)",
    keys: ["-", "+"],
    also: "=",
    run: (app, way) => zoom(app, 1.6 ** way),
  },
  scroll: {
    text: "Scroll (or Shift+wheel)",
    keys: ["J", "K"],
    run: ({ view }, way) => view.show(view.start + (way * view.span) / 2),
  },
  fit: { text: "Show the whole recording", keys: ["F"], run: ({ view }) => view.show(0, Infinity) },
  switch: {
    text: "Previous, next recording",
    keys: ["P", "N"],
    run: (app, way) => app.openNeighbour(way),
    always: true,
  },
  detectorOnly: {
    text: "Take the detector's onsets",
    keys: ["Shift+D"],
    run: ({ take }) => take.edit(DETECTOR_ONLY),
  },
  revert: {
    text: "Go back to the saved onsets",
    keys: ["Shift+R"],
    run: ({ take }) => take.revert(),
  },
};

export const canRun = (action, app) =>
  Boolean((action.always || app.take) && (action.can?.(app) ?? true));

const NAMES = { " ": "Space", ArrowLeft: "←", ArrowRight: "→", ArrowUp: "↑", ArrowDown: "↓" };

/** The action for a key press, and the way in which it goes; or undefined. */
export function actionOf(event) {
  if (event.altKey) return;
  const isSign = /^[^a-z ]$/i.test(event.key); // Shift is part of typing it
  const name = NAMES[event.key] ?? (event.key.length === 1 ? event.key.toUpperCase() : event.key);
  const key = `${event.ctrlKey || event.metaKey ? "Ctrl+" : ""}${event.shiftKey && !isSign ? "Shift+" : ""}${name}`;
  const action = Object.values(ACTIONS).find(
    ({ keys, also }) => keys.includes(key) || also === key,
  );
  return action && { action, way: key === action.keys[0] ? -1 : 1 };
}
