export const quantile = (values, part) => values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * part)];

/** Measures each contender once per round. The order rotates, so that a drifting machine favours none. */
export async function interleave(contenders, rounds, measure) {
  const results = Object.fromEntries(contenders.map(({ name }) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const offset of contenders.keys()) {
      const contender = contenders[(round + offset) % contenders.length];
      results[contender.name].push(await measure(contender));
    }
  }
  return results;
}

/** Prints the median of the rounds' ratios, with their quartiles. A missed target fails the run. */
export function report(label, ours, theirs, target) {
  const ratios = ours.map((value, round) => value / theirs[round]);
  const [low, median, high] = [0.25, 0.5, 0.75].map((part) => quantile(ratios, part));
  const verdict = target === undefined ? '' : `target ${target.toFixed(2)}${median >= target ? '' : '  MISSED'}`;
  if (median < target) process.exitCode = 1;
  console.log(`  ${label.padEnd(52)}${median.toFixed(2)}×  (${low.toFixed(2)}–${high.toFixed(2)})  ${verdict}`);
}
