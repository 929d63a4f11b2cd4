// A report holds its data in JSON blocks. Each is replaced by what `draw` makes of it.

export function mount(name, draw) {
  for (const block of document.querySelectorAll(`script[data-draw="${name}"]`)) {
    block.replaceWith(draw(JSON.parse(block.textContent)));
  }
}
