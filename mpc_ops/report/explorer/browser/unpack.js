// Reads the text that packing.py writes. The files of this folder are joined into one script, in
// the order that section.py gives, so each can use the names of the others.

/** Return the facts that an element holds. Each of its `columns` gains its `values`. */
async function unpack(element) {
  const compressed = atob(element.textContent);
  const input = new Uint8Array(compressed.length);
  for (let n = 0; n < input.length; n++) input[n] = compressed.charCodeAt(n);
  const stream = new Blob([input]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());

  let start = bytes.indexOf("\n".charCodeAt(0)) + 1;
  const facts = JSON.parse(new TextDecoder().decode(bytes.subarray(0, start)));
  for (const column of Object.values(facts.columns)) {
    column.values = unpackColumn(bytes.subarray(start), facts.rows, column);
    start += facts.rows * column.bytes;
  }
  return facts;
}

function unpackColumn(planes, rows, { bytes, decimals, missing }) {
  const values = new Float64Array(rows);
  const stepsInOne = 10 ** decimals;
  let steps = 0;
  for (let row = 0; row < rows; row++) {
    let folded = 0;
    for (let byte = bytes - 1; byte >= 0; byte--) folded = 256 * folded + planes[byte * rows + row];
    steps += folded % 2 ? -(folded + 1) / 2 : folded / 2;
    values[row] = steps === missing ? NaN : steps / stepsInOne;
  }
  return values;
}
