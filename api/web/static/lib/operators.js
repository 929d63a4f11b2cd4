// Who does an operation, in words.

/** Everyone who has it at some time, in turn: "W1", or "W1 → W2". Empty if it needs nobody. */
export function operatorsOf(operation) {
  const names = [operation, ...(operation?.handovers ?? [])].map((each) => each?.operator).filter(Boolean);
  return names.filter((name, index) => name !== names[index - 1]).join(" → ");
}
