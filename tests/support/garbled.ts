import fc from 'fast-check';

const STRANGE = [
  '',
  '\n',
  '\t',
  '\0',
  ': ',
  '- ',
  '&a ',
  '*a',
  '[',
  '{',
  '"',
  "'",
  '<',
  '>',
  '\\',
  '#',
  '-1',
  '1e999',
  '0x',
  '.nan',
  '!!binary ',
  '__proto__',
  'null',
  '\ud800',
];

/** The text cut short, or with a few stretches dropped, doubled or replaced. */
export function garbled(text: string) {
  const edit = fc.tuple(
    fc.nat(text.length),
    fc.nat(12),
    fc.option(fc.oneof(fc.constantFrom(...STRANGE), fc.string({ maxLength: 3 }))),
  );
  const edited = fc
    .array(edit, { minLength: 1, maxLength: 3 })
    .map((edits) =>
      edits.reduce(
        (now, [at, length, other]) =>
          now.slice(0, at) +
          (other ?? now.slice(at, at + length).repeat(2)) +
          now.slice(at + length),
        text,
      ),
    );
  return fc.oneof(
    { weight: 4, arbitrary: edited },
    fc.nat(text.length).map((end) => text.slice(0, end)),
  );
}
