// Drawing a recording on the canvas. Nothing here keeps any state.

import { firstFrom } from "./edits.js";

const INK = {
  back: "#101318",
  panel: "#181c23",
  line: "#303743",
  text: "#939dad",
  wave: "#7f95b2",
  detected: "#4fe0d0",
  fixed: "#ffffff",
  selected: "#f2b950",
  reviewed: "#6fd68a",
  playhead: "#ff6b6b",
};
const TICKS = [
  0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600,
];
const MAX_LEVEL = 15;

export function clock(time, decimals = 3) {
  const rounded = Number(time.toFixed(decimals));
  const seconds = (rounded % 60).toFixed(decimals).padStart(decimals ? decimals + 3 : 2, "0");
  return `${Math.floor(rounded / 60)}:${seconds}`;
}

function fill(context, colour, alpha, ...rectangle) {
  Object.assign(context, { fillStyle: colour, globalAlpha: alpha });
  context.fillRect(...rectangle);
  context.globalAlpha = 1;
}

function label(context, text, x, y, colour = INK.text) {
  context.fillStyle = colour;
  context.fillText(text, x, y);
}

/** A bar on whole pixels. Without a graphics card, one path with thousands of edges is far slower. */
function column(context, x, width, top, height) {
  const [left, y] = [Math.floor(x), Math.round(top)];
  context.fillRect(left, y, Math.ceil(x + width) - left, Math.max(Math.round(top + height) - y, 1));
}

/** The tiles in view, each with its first frame's time and the seconds of a column. */
function visibleTiles({ media, format }, view) {
  const framesPerPixel = (view.span * format.frameRate) / view.width;
  const wanted = Math.min(Math.max(Math.floor(Math.log2(framesPerPixel)), 0), MAX_LEVEL);
  const at = (level) => {
    const [seconds, tiles] = [media.tileSeconds(level), []];
    for (let i = Math.floor(view.start / seconds); i * seconds <= view.end; i++) {
      const tile = media.tile(level, i, level === wanted);
      tiles.push(tile && { ...tile, start: i * seconds, step: seconds / format.tileColumns });
    }
    return tiles;
  };
  // Until the wanted ones have come, those of a neighbouring zoom keep the picture from flashing.
  const levels = [wanted, wanted + 1, wanted - 1, wanted + 2].filter((level) => level >= 0);
  const own = at(wanted);
  const tiles = own.some(Boolean) ? own : levels.map(at).find((some) => some.some(Boolean));
  return (tiles ?? []).filter(Boolean);
}

function drawSpectrum(context, take, view, tiles) {
  const [top, height] = view.lanes.spectrum;
  const { frequencies, frameRate } = take.format;
  for (const { picture, start, step, nColumns } of tiles) {
    // A frame is centred on its time.
    const [left, right] = [0, nColumns].map((n) => view.x(start + n * step - 0.5 / frameRate));
    context.drawImage(picture, left, top, right - left + 1, height);
  }
  for (const hertz of [200, 500, 1000, 2000, 5000, 10000]) {
    const y = top + height * (1 - (firstFrom(frequencies, hertz) + 0.5) / frequencies.length);
    fill(context, INK.back, 0.6, 0, y - 7, 46, 14);
    label(context, hertz < 1000 ? `${hertz} Hz` : `${hertz / 1000} kHz`, 4, y, "#dfe4ec");
  }
}

/** The lowest and highest sample under each pixel, from the sound itself when zoomed far in. */
function waveformColumns(take, view, tiles) {
  const { chunkSeconds, sampleRate } = take.format;
  if (view.span > 2 * chunkSeconds) {
    return tiles.flatMap(({ low, high, start, step }) =>
      Array.from(low, (_, i) => [
        view.x(start + i * step),
        view.x(view.start + step),
        low[i],
        high[i],
      ]),
    );
  }
  const [columns, chunks] = [[], new Map()];
  for (let x = 0; x < view.width; x++) {
    const index = Math.floor(view.time(x) / chunkSeconds);
    if (!chunks.has(index)) chunks.set(index, take.media.sound(index)?.getChannelData(0));
    const [first, last] = [x, x + 1].map((edge) =>
      Math.floor((view.time(edge) - index * chunkSeconds) * sampleRate),
    );
    const samples = chunks.get(index)?.subarray(first, last + 1);
    if (samples?.length) columns.push([x, 1, Math.min(...samples), Math.max(...samples)]);
  }
  return columns;
}

function drawWaveform(context, take, view, tiles) {
  const [top, height] = view.lanes.waveform;
  const peak = Math.max(
    0.02,
    ...tiles.flatMap(({ low, high }) => [-Math.min(...low), Math.max(...high)]),
  );
  const [middle, scale] = [top + height / 2, (0.45 * height) / peak];
  context.fillStyle = INK.wave;
  for (const [x, width, low, high] of waveformColumns(take, view, tiles)) {
    column(context, x, width, middle - high * scale, (high - low) * scale);
  }
  label(context, `${(20 * Math.log10(peak)).toFixed(0)} dB`, 4, top + 18);
}

/** The height of a threshold in the activation's lane, whose top is three times the detector's. */
export function thresholdY(take, view, threshold = take.threshold) {
  const [top, height] = view.lanes.activation;
  return top + height * (1 - threshold / (3 * take.format.threshold));
}

function drawActivation(context, take, view, tiles) {
  const [top, height] = view.lanes.activation;
  if (!take.format.hasThreshold || !tiles.length) return;
  const width = view.x(view.start + tiles[0].step);
  const points = tiles
    .flatMap(({ activation, start, step }) =>
      Array.from(activation, (value, i) => [view.x(start + i * step), top + height * (1 - value)]),
    )
    .filter(([x]) => x > -2 * width && x < view.width + 2 * width);
  context.fillStyle = INK.wave;
  if (width <= 1) {
    for (const [x, y] of points) column(context, x, width, y, top + height - y);
  } else if (points.length) {
    context.beginPath();
    context.moveTo(points[0][0], top + height);
    for (const point of points) context.lineTo(...point);
    context.lineTo(points.at(-1)[0], top + height);
    context.fill();
  }
  const y = thresholdY(take, view);
  fill(context, INK.selected, 0.9, 0, y, view.width, 1);
  label(context, "threshold", 4, y - 8, INK.selected);
}

function drawOnsets(context, take, view) {
  const [top, bottom] = [view.lanes.waveform[0], view.lanes.overview[0]];
  const inView = (times) =>
    times.slice(firstFrom(times, view.start), firstFrom(times, view.end + 1e-9));
  const onsets = inView(take.onsets);
  const isCrowded = onsets.length > view.width / 5; // lines would hide the picture
  let lastX = null;
  for (const time of onsets) {
    const [x, isSelected] = [Math.round(view.x(time)), time === take.selected];
    if (x === lastX && !isSelected) continue;
    lastX = x;
    const colour = isSelected ? INK.selected : take.fixed.has(time) ? INK.fixed : INK.detected;
    const length = isCrowded && !isSelected ? 6 : bottom - top;
    fill(context, colour, isSelected ? 1 : 0.75, x, top, isSelected ? 2 : 1, length);
    if (isCrowded) continue;
    context.fill(new Path2D(`M${x - 4} ${top}h9l-4.5 8z`));
  }
  for (const time of isCrowded ? [] : inView(take.suggestions)) {
    context.strokeStyle = INK.detected;
    context.stroke(new Path2D(`M${Math.round(view.x(time)) - 3.5} ${top + 1}h8l-4 7z`));
  }
}

function drawRuler(context, take, view) {
  const [, height] = view.lanes.ruler;
  fill(context, INK.panel, 1, 0, 0, view.width, height);
  for (const [start, end] of reviewed(take)) {
    fill(context, INK.reviewed, 1, view.x(start), height - 3, view.x(end) - view.x(start), 3);
  }
  const step = TICKS.find((seconds) => (seconds / view.span) * view.width > 90) ?? 7200;
  for (let i = Math.ceil(view.start / step); i * step <= view.end; i++) {
    const x = Math.round(view.x(i * step));
    fill(context, INK.line, 1, x, 6, 1, height - 6);
    label(context, clock(i * step, Math.max(Math.ceil(-Math.log10(step)), 0)), x + 4, 11);
  }
}

function drawOverview(context, take, view) {
  const [top, height] = view.lanes.overview;
  const bar = (colour, alpha, start, end, inset) => {
    const [left, right] = [start, end].map((time) => (time / take.duration) * view.width);
    fill(context, colour, alpha, left, top + inset, Math.max(right - left, 3), height - 2 * inset);
  };
  fill(context, INK.panel, 1, 0, top, view.width, height);
  bar(INK.line, 1, 0, take.ready, 7);
  for (const stretch of reviewed(take)) bar(INK.reviewed, 1, ...stretch, 7);
  bar(INK.text, 0.45, view.start, view.end, 2);
}

const reviewed = ({ saved, duration }) => (saved.annotation ? [[0, duration]] : saved.stretches);

export function draw(context, take, view, playhead) {
  fill(context, INK.back, 1, 0, 0, view.width, view.height);
  if (!take) return;
  Object.assign(context, { font: "11px system-ui, sans-serif", textBaseline: "middle" });
  const tiles = visibleTiles(take, view);
  for (const drawLane of [drawSpectrum, drawWaveform, drawActivation, drawRuler]) {
    drawLane(context, take, view, tiles);
  }
  const bottom = view.lanes.overview[0];
  if (take.range) {
    const [left, right] = take.range.map((time) => view.x(time));
    fill(context, "#ffffff", 0.14, left, 0, right - left, bottom);
  }
  drawOnsets(context, take, view);
  if (take.ready < view.end && !take.done) {
    label(context, "Analysing…", Math.max(view.x(take.ready), 50) + 12, view.height / 2);
  }
  const x = Math.round(view.x(playhead ?? take.cursor));
  fill(context, INK.playhead, 1, x, 0, playhead === null ? 1 : 2, bottom);
  drawOverview(context, take, view);
}
