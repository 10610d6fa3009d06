import type { Gauge } from './step.js';

/** The pace is taken over this long, since cached files and C++ make it change within one step. */
const recentSeconds: number = 90;

const shortestSeconds: number = 10;

function roughly(seconds: number): string {
  return seconds < 52.5 ? `${Math.max(5, Math.round(seconds / 5) * 5)} s` : `${Math.round(seconds / 60)} min`;
}

/**
 * Gives a function that reads the gauge at a time in seconds, and says how far the step is. The time left comes from
 * this run's own pace, so it is not told until there is one.
 */
export function estimator(gauge: Gauge): (now: number) => string {
  const readings: [time: number, done: number][] = [];
  return (now: number): string => {
    const done = gauge();
    readings.push([now, done]);
    while (now - (readings[1]?.[0] ?? now) >= recentSeconds) readings.shift();
    const [then, before] = readings[0] ?? [now, done];
    // What is left by then, such as linking, is not what the gauge measures.
    if (done > 0.97) return '';
    const percent = `${Math.floor(done * 100)}%`;
    if (now - then < shortestSeconds || done - before < 0.02) return percent;
    return `${percent}, about ${roughly(((1 - done) * (now - then)) / (done - before))} left`;
  };
}
