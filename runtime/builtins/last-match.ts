// `RegExp.$1` and its kin belong to the program, whose next statement may read them.

/** Putting them back takes time in proportion to the text. */
const LONGEST = 1 << 12;

let pattern = /./y;

/** Runs `action`, which may match regular expressions of its own. */
export function keepingLastMatch<T>(action: () => T): T {
  const { leftContext: left, lastMatch, rightContext, lastParen, input } = RegExp;
  const groups = [1, 2, 3, 4, 5, 6, 7, 8, 9].map((n) => RegExp[`$${n}` as "$1"]).concat(lastParen);
  try {
    return action();
  } finally {
    const text = left + lastMatch + rightContext;
    if (text.length <= LONGEST) {
      const captures = groups.map((group) => (group ? `(?=[^]{${text.indexOf(group)}}([^]{${group.length}}))` : "()"));
      const source = `(?<=${captures.join("")}[^]{${left.length}})[^]{${lastMatch.length}}`;
      if (source !== pattern.source) pattern = new RegExp(source, "y");
      pattern.lastIndex = left.length;
      exec.call(pattern, text);
      RegExp.input = input;
    }
  }
}

const { exec } = RegExp.prototype;
