// As model/printable.py, for names that are typed here and have not been to the server.

const UNSEEN = String.raw`\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}\ufff9-\ufffb`;
const SHAPING = [
  String.raw`(?<=\u{1f3f4})[\u{e0061}-\u{e007a}]{5}\u{e007f}`,
  String.raw`\ufe0f(?=\u20e3)`,
  String.raw`(?<=[^ -~${UNSEEN}])(?:\ufe0f?[\u200c\u200d]|[\u180b-\u180f\ufe00-\ufe0f\u{e0100}-\u{e01ef}])`,
];
const SUSPECT = new RegExp(`(${SHAPING.join("|")})|[${UNSEEN}]`, "gu");

function escaped(character) {
  const hex = character.codePointAt(0).toString(16);
  const [mark, digits] = hex.length <= 2 ? ["x", 2] : hex.length <= 4 ? ["u", 4] : ["U", 8];
  return { "\t": "\\t", "\n": "\\n", "\r": "\\r" }[character] ?? `\\${mark}${hex.padStart(digits, "0")}`;
}

export const printable = (text) => text.replace(SUSPECT, (found, shaping) => shaping ?? escaped(found));
