// Finds the code samples in a Markdown page.
//
// An `ame` or `js` block is a whole program, and a `text` block right after it is its output. `<!-- file: name -->`
// before a block writes it to that file for later samples. A `console` block has `$ command` lines and their output.
// In any output, `…` stands for whatever varies. An `sh` block is set-up that needs the network, and is not run.

const BLOCK = /(?:^<!-- file: (.+?) -->\s*)?^(`{3,})(\w*)\n([^]*?)^\2$/gm;

function commandsOf(text) {
  return text
    .split(/^\$ /m)
    .slice(1)
    .map((part) => {
      const [command, ...output] = part.split("\n");
      return { command, output: output.join("\n") };
    });
}

/** Steps in order: `{ line, file, text }` writes a file, and `{ line, command, output? }` runs a command. */
export function stepsOf(page) {
  const blocks = [...page.matchAll(BLOCK)];
  return blocks.flatMap(({ 0: whole, 1: name, 3: language, 4: text, index }, position) => {
    const line = page.slice(0, index).split("\n").length;
    if (language === "console" && !name) return commandsOf(text).map((step) => ({ line, ...step }));
    const runner = { ame: "ame run", js: "node" }[language];
    if (!runner) return name ? [{ line, file: name, text }] : [];

    const next = blocks[position + 1];
    const between = next && page.slice(index + whole.length, next.index).trim();
    const output = next?.[3] === "text" && !next[1] && !/^#|\n\n/.test(between) ? next[4] : undefined;
    const file = name ?? `main.${language}`;
    const isRun = !name || output !== undefined;
    return [{ line, file, text }, ...(isRun ? [{ line, command: `${runner} ${file}`, output }] : [])];
  });
}

export function tidy(output) {
  return output.replace(/[ \t]+$/gm, "").trimEnd();
}

export function matches(actual, expected) {
  const parts = tidy(expected)
    .split("…")
    .map((part) => part.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  return new RegExp(`^${parts.join("[^]*")}$`).test(tidy(actual));
}
