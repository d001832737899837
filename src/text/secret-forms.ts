// Secrets that show themselves: by their form, or by a name that stands beside them.

import { looksRandom } from './randomness.js';
import { isSecretNameInCode, isSurelySecretName, SECRET_SUFFIX, SECRET_WORD } from './secret-names.js';

type Groups = Record<string, string | undefined>;

interface Form {
  /** A match ends with its group `secret`. */
  pattern: RegExp;
  applies?: (groups: Groups) => boolean;
}

const { raw } = String;

/** What a runner puts in place of the middle or the end of a long value. */
const CUT = raw`(?:\.{3}|…)`;
const SERVICE = '(?:gh[pousr]_|github_pat_|glpat-|npm_(?![a-z]+_)|xox[abprs]-|[sr]k_(?:live|test)_|sk-|AKIA|ASIA|AIza)';
/** White space, which in a diff of several lines has signs in it. */
const SPACE = raw`[ \t]{0,8}(?:\r?\n[ \t]{0,80}(?:[-+E][ \t]{1,80})?)?`;
const JOINT = raw`\\?["']?\s?(?:=>|[:=])\s?`;
const OPENING = raw`[bu]?\\?["']`;
const NAME = raw`(?:${OPENING}|:)(?<name>[\w.-]{1,80})(?:\\?["'])?`;
const VALUE = raw`(?:\[${SPACE})?[bu]?(?<quote>\\?["'])(?<secret>(?:(?!\k<quote>)(?:\\.|[^\\\r\n]|\\(?!.))){1,20000})`;
const NAME_MEMBER = raw`\b(?:name|key|header|field)${JOINT}${NAME}`;
const VALUE_MEMBER = raw`\bvalues?${JOINT}${VALUE}`;
const OTHER_MEMBERS = raw`(?:(?!\bname\b)[^{}()<>]|=>){1,300}?`;

const VARIABLE = new RegExp(`${SECRET_SUFFIX}$`);

const isRandom = ({ secret = '' }: Groups): boolean => looksRandom(secret);

/** A name such as `key` has other meanings, so there the value has to look like a secret too. */
function isNamed({ name = '', secret = '' }: Groups): boolean {
  return isSurelySecretName(name) || VARIABLE.test(name) || (isSecretNameInCode(name) && looksRandom(secret));
}

const form = (source: string, flags = '', applies?: Form['applies']): Form => ({
  pattern: new RegExp(source, `g${flags}`),
  applies,
});

const WHOLE: Form[] = [
  form(raw`://[^\s/:@]{0,200}:(?<secret>[^\s/]{1,500})(?=@)`),
  form(raw`://(?<secret>[^\s/:@]{16,500})(?=@)`),
  form(raw`\b(?:Bearer|Basic) (?=[a-z]*[^a-z\s])(?![A-Z][a-z]*\b)(?<secret>[\w.~+/=…-]{6,})`),
  form(raw`(?<secret>-----BEGIN [A-Z ]*PRIVATE KEY-----[\s\S]*?(?:-----END [A-Z ]*-----|$))`),
  form(raw`\b(?<secret>${SERVICE}[\w-]{12,}(?:${CUT}[\w-]*)?)`),
  form(raw`(?<![\w-])(?<secret>eyJ[\w-]{8,}\.[\w-]{4,}(?:\.[\w-]+)?(?:\.?${CUT}(?:\.?[\w-]+)*)?)`),
];

/** The same, where a cut has taken a part of what shows the form. */
const SHORTENED: Form[] = [
  form(raw`://[^\s/:@]{0,200}:(?!\d{1,5}\b)(?<secret>[^\s/@'"]{1,500}?(?:${CUT}[^\s/@'"]{0,500}|(?=["']${CUT})))`),
  form(raw`://[^\s/@'"]{0,200}?${CUT}(?<secret>[^\s/@'"]{1,500})(?=@)`),
  form(raw`://(?<secret>[^\s/:@.'"]{6,500})(?=${CUT})`, '', isRandom),
  form(raw`["'](?:Bearer|Basic) (?![A-Z][a-z]*\b)(?<secret>[\w~+/=-]{1,500}${CUT}[\w.~+/=-]*)`),
  form(raw`${CUT}(?<secret>(?:[\w+/=]|\\[rn]|\r?\n){1,2000}-----END [A-Z ]*PRIVATE KEY-----)`),
  form(raw`(?<![\w-])(?<secret>(?:${SERVICE}|eyJ)[\w-]{0,2000}(?:\.[\w-]{0,3})?${CUT}(?:\.?[\w-]+)*)`, '', isRandom),
  form(raw`(?<![\w-])(?<secret>(?:${SERVICE}|eyJ)[\w-]{6,2000})(?=["']${CUT}|$)`, '', isRandom),
];

const NAMED: Form[] = [
  form(raw`(?:${SECRET_WORD}|\bpwd)\w{0,20}${JOINT}${VALUE}`, 'i'),
  form(raw`(?:${SECRET_WORD}|\bpwd|[?&](?:key|sig))\w{0,20}=(?![>[]|${OPENING}|\\)(?<secret>[^\s&;"']+)`, 'i'),
  form(raw`${SECRET_SUFFIX}=["'\\]{0,5}(?<secret>[^\s&;"'\\[]{6,})`),
  // A header as it is sent.
  form(raw`(?:authorization|api-key|-token|-secret): (?:[a-z]+ )?(?<secret>[\w.~+/=…-]{6,})`, 'i', isRandom),
];

const PAIRED: Form[] = [
  form(raw`[([{]${SPACE}${NAME},${SPACE}${VALUE}(?=\k<quote>,?${SPACE}[)\]}]|(?<=${CUT}.{0,40})$)`, 'm', isNamed),
  // A longer list may hold names and values in turn, as Node's `rawHeaders` does, or just names.
  form(
    raw`(?=${OPENING}[\w.-]{0,60}?(?:${SECRET_WORD}))${NAME},${SPACE}${VALUE}`,
    'i',
    (groups) => isRandom(groups) || /^\S+=|^(?:bearer|basic|token) /i.test(groups.secret ?? ''),
  ),
  form(`${NAME}${JOINT}${VALUE}`, '', (groups) => isNamed(groups) && isRandom(groups) && groups.name !== 'key'),
  form(`${NAME_MEMBER}${OTHER_MEMBERS}${VALUE_MEMBER}`, 'i', isNamed),
  form(raw`${VALUE_MEMBER}(?=\k<quote>,${SPACE}["':@\\]{0,2}${NAME_MEMBER})`, 'i', isNamed),
];

const FORMS = [...WHOLE, ...SHORTENED, ...NAMED, ...PAIRED];

/** Puts what `replace` gives in place of each such secret. */
export function replaceCredentials(text: string, replace: (secret: string) => string): string {
  return FORMS.reduce(
    (result, { pattern, applies }) =>
      result.replace(pattern, (match, ...rest: unknown[]) => {
        const groups = rest.at(-1) as Groups;
        const { secret = '' } = groups;
        return applies?.(groups) === false ? match : match.slice(0, -secret.length) + replace(secret);
      }),
    text,
  );
}
