// The horizontal axis: time, frames or events.
/* exported clocksOf, makeAxis */

/** The clocks that some points have, the most telling first. */
function clocksOf(points) {
  return [...(points.micros.at(-1) > points.micros[0] ? ["time"] : []), ...(points.frames.at(-1) > 1 ? ["frames"] : []), "events"];
}

/** The index of the last of some rising values that is no greater than one, or 0. */
function lastUpTo(values, value) {
  let [low, high] = [0, values.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (values[middle] <= value) low = middle;
    else high = middle - 1;
  }
  return low;
}

function duration(seconds, step) {
  if (seconds >= 60 && step >= 1) {
    const whole = Math.floor(seconds);
    const two = (part) => String(part).padStart(2, "0");
    const minutes = Math.floor(whole / 60);
    return `${minutes < 60 ? minutes : `${Math.floor(minutes / 60)}:${two(minutes % 60)}`}:${two(whole % 60)}`;
  }
  return `${seconds.toFixed(Math.min(6, Math.max(0, Math.ceil(-Math.log10(step)))))} s`;
}

/** Points of one frame, such as those of loading, are spread over it. */
function spread(frames) {
  return frames.map((frame, i) => {
    const first = frames.indexOf(frame);
    return frame + (i - first) / (lastUpTo(frames, frame) + 1 - first);
  });
}

const TIME_STEPS = [1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1].flatMap((step) => [step, 2 * step, 5 * step]).concat(10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21600, 86400, 864000);
const WHOLE_STEPS = Array.from({ length: 13 }, (_, power) => [1, 2, 5].map((step) => step * 10 ** power)).flat();

/** Places a run's points on a clock. `xs` has one more, so that what is live at the end has some width. */
function makeAxis(points, clock) {
  const { events, frames, micros } = points;
  const own = { time: () => micros.map((each) => each / 1e6), frames: () => spread(frames), events: () => events }[clock]();
  const span = own.at(-1) - own[0];
  const xs = [...own, own.at(-1) + (clock === "events" && span < 100 ? 1 : span / 100)];
  const between = (known, value) => {
    const i = lastUpTo(known, value);
    return value <= known[i] || i === known.length - 1 ? own[i] : own[i] + ((own[i + 1] - own[i]) * (value - known[i])) / (known[i + 1] - known[i]);
  };
  return {
    events,
    xs,
    marks: points.marks,
    steps: clock === "time" ? TIME_STEPS : WHOLE_STEPS,
    /** A value for each point, as a series for `xs`. */
    series: (values) => [...values, values.at(-1)],
    tick: (x, step) => (clock === "time" ? duration(x, step) : `${clock === "frames" ? "frame" : "event"} ${x}`),
    xOf: (event) => between(events, event),
    xOfMicros: (time) => (clock === "time" ? time / 1e6 : between(micros, time)),
    pointAt: (x) => lastUpTo(own, x),
    pointOf: (event) => lastUpTo(events, event),
    /** A point in words, by every clock that there is. */
    describe: (point) => [
      ...(micros.at(-1) > 0 ? [duration(micros[point] / 1e6, micros.at(-1) / 1e8)] : []),
      ...(frames.at(-1) > 0 ? [`frame ${frames[point]}`] : []),
      `event ${events[point]}`,
    ].join(", "),
  };
}
