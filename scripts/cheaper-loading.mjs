// Two changes to Rolldown's output that make it quicker to load. Neither changes what it does.

const GETTER =
  /^Object\.defineProperty\(exports, "([\w$]+)", \{\s+enumerable: true,\s+get: function\(\) \{\s+return ([\w$]+);\s+\}\s+\}\);$/gm;
const CONSTANT = /^(?:const |(?:async )?function\*? |var (?=[\w$]+ = class\b))([\w$]+)/gm;

/** A chunk exports everything through getters, which take a good part of its loading time. Only a variable needs one. */
export function withPlainExports({ fileName, code }) {
  const constants = new Set(Array.from(code.matchAll(CONSTANT), ([, name]) => name));
  const plain = (getter, exported, name) => (constants.has(name) ? `exports.${exported} = ${name};` : getter);
  return { fileName, code: code.replace(GETTER, plain) };
}

/** Rolldown gives its few lines of helpers a file of their own. They keep no state, so each user gets a copy. */
export function withHelpersInlined(chunks) {
  const helpers = chunks.find(({ name }) => name === 'rolldown-runtime');
  const inlined = () => `((exports) => {\n${helpers.code}\nreturn exports;\n})({})`;
  return chunks
    .filter((chunk) => chunk !== helpers)
    .map(({ fileName, code }) => ({ fileName, code: code.replace(/require\("[^"]*rolldown-runtime\.js"\)/, inlined) }));
}

/** One other character makes Node decode the whole file as UTF-8, and V8 hold and scan it at two bytes a character. */
export function inAscii(file) {
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return { ...file, code: file.code.replace(/[\u0080-\uffff]/g, escaped) };
}
