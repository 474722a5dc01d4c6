/** What the headings of a register table may mean. */

/** These mean one thing. A table that has both `register` and `offset` by them is taken at its word. */
const SURE = {
  block: /^(block|peripheral|module)(name)?$/,
  address: /^(base|block)?addr(ess)?$|^base$/,
  register: /^reg(ister)?(name)?$/,
  offset: /^(reg(ister)?|address|byte)?offset$/,
  field: /^(bit)?field(name)?$/,
  bits: /^bit(s|range|position)?$/,
  access: /^access(type)?$|^rw$/,
  reset: /^(reset|default)(value)?$/,
  description: /^desc(ription)?$/,
  width: /^(reg(ister)?)?width$/,
} as const;

const OF_FIELD = '(bit)?(fields?)?';
const OF_REGISTER = '(reg(ister)?|csr)';
const RIGHTS =
  '(access(ibility|type|mode|rights?|policy)?|r?wr?|readwrite|attr(ib(utes?)?)?|perm(issions?)?|type|mode|dir(ection)?|policy|rights|property)';
const RESETS =
  '((hw|por|poweron|powerup)?(reset|rst|default|def|dflt|init(ial)?|por)(val(ue)?|state)?|val(ue)?(at|after|on)reset|resetdefault|poweron(value)?|value)';
const PROSE =
  '(desc(r|ription)?|comments?|notes?|function(ality)?|meaning|remarks?|purpose|details?|definition|summary|doc(umentation)?|usage|info|help)';

/** These count only where the cells below agree, and the first of each role is the likeliest. */
const LIKELY = {
  block: ['(ip|core|component|instance|addrmap|periph|blk)(name)?|模块名?称?'],
  address: ['(block|module|peripheral|addrmap)(base|offset|baseaddr(ess)?)|baseadd?r(ess)?|基地址'],
  register: [`${OF_REGISTER}s?(name|id|mnemonic|symbol)?|寄存器名?称?|レジスタ名?|registername`],
  offset: [
    `${OF_REGISTER}?(byte|word|rel(ative)?)?(add?r(ess|esse)?)?(off(set|s)?|ofs|ofst)(add?r(ess)?|bytes?|frombase)?|(地址)?偏移量?(地址)?|オフセット`,
    `${OF_REGISTER}?(byte|word|axi|bus|abs(olute)?|start|phys(ical)?|mem(ory)?|sub)?add?r(ess|esse)?|(寄存器)?地址|アドレス|location|hex`,
    `${OF_REGISTER}?(index|idx|number|num|no)`,
  ],
  field: [
    '(bit|sub)?fields?(name|id)?|(bit|signal|sig)s?name|signal|(位?域|字段|位)名称?|字段|ビット名|フィールド名?|feld',
  ],
  lsb: [
    `${OF_FIELD}(lsb|low?(bit)?|start(bit|pos)?|shift|from)(pos(ition)?|index)?|(bit|field)(bit)?offset|起始位`,
  ],
  msb: [`${OF_FIELD}(msb|hi(gh)?(bit)?|end(bit|pos)?|stop(bit)?|to)(pos(ition)?|index)?|结束位`],
  bits: [
    `${OF_FIELD}(bit)?(s|range|pos(ition)?s?|no|num(ber)?s?|index|assignments?|location|slice|span|msblsb)|(bit)?field|位域?|比特位?|位段|ビット`,
  ],
  mask: [`${OF_FIELD}mask`],
  length: [
    `${OF_FIELD}(width|size|len(gth)?)(in)?(bits?)?|(n|num|numberof|noof)bits|bitcount|位宽|宽度`,
  ],
  width: [`${OF_REGISTER}(size|width|len(gth)?|bits)(in)?(bits)?`],
  access: [
    `${OF_FIELD}(sw|software|cpu|host|bus|reg(ister)?)?${RIGHTS}|sw|software|读写(属性|权限|类型)?|(访问)?(属性|权限|类型)|访问|属性|アクセス|zugriff`,
  ],
  onRead: ['onread|readaction|readsideeffect'],
  onWrite: ['onwrite|modifiedwritevalues?|writeaction|writesideeffect'],
  reset: [`${OF_FIELD}${RESETS}|(复位|默认|初始|缺省)值|初期値|resetwert`],
  description: [`(${OF_FIELD}|short)${PROSE}|(功能)?(描述|说明)|功能|备注|説明|beschreibung`],
  registerReset: [`${OF_REGISTER}${RESETS}`],
  registerAccess: [`${OF_REGISTER}${RIGHTS}`],
  registerDescription: [`${OF_REGISTER}${PROSE}|寄存器(描述|说明)`],
  scale: ['scal(e|ing)(factor)?'],
  unit: ['units?'],
  signed: ['(is)?signed'],
  /** The register's, the field's or both: the rest of the table decides. */
  name: [
    'name|mnemonic|symbol|label|identifier|acronym|abbreviation|shortname|parameter|名称|名字|名前',
  ],
} as const;

export type Role = keyof typeof LIKELY;
export const ROLES = Object.keys(LIKELY) as Role[];

const PATTERNS = ROLES.map(
  (role) => [role, LIKELY[role].map((source) => new RegExp(`^(${source})$`))] as const,
);
const DELIMITERS = [',', ';', '\t', '|'];
/** How far down the header may be. */
export const TITLE_LINES = 50;

export function sureRoleOf(heading: string): Role | undefined {
  const key = heading.toLowerCase().replace(/[^a-z]/g, '');
  return (Object.keys(SURE) as (keyof typeof SURE)[]).find((role) => SURE[role].test(key));
}

/** Each role that it may have, and how far down that role's list it is. */
export function likelyRolesOf(heading: string): (readonly [Role, number])[] {
  const key = heading
    .toLowerCase()
    .replace(/(?<=\S)\s*[([（].*/, '')
    .replace(/\P{L}/gu, '')
    .replace(
      /^(hex|dec)(?=add?r|off|reset|default)|(?<=...)(in)?(hex|dec|bin)(imal|adecimal|ary)?$/,
      '',
    );
  return PATTERNS.flatMap(([role, patterns]) => {
    const rank = key.length > 40 ? -1 : patterns.findIndex((pattern) => pattern.test(key));
    return rank < 0 ? [] : [[role, rank] as const];
  });
}

/** The bit that it heads, in a table with a column for each. */
export function bitOf(heading: string): number | undefined {
  const digits = /^(?:bit|b|d)?[\s_[]*(\d{1,2})\]?(?:\s*\(?[ml]sb\)?)?$/i.exec(heading)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

export function isSureHeader(cells: readonly string[]): boolean {
  const roles = new Set(cells.map(sureRoleOf).filter(Boolean));
  return (
    roles.size >= 3 &&
    (roles.has('register') || roles.has('offset')) &&
    !/^\s*#|:/.test(cells.join())
  );
}

/** How many kinds of heading a row has. */
export function headingsIn(cells: readonly string[]): number {
  return new Set(cells.flatMap((cell) => sureRoleOf(cell) ?? likelyRolesOf(cell)[0]?.[0] ?? []))
    .size;
}

/** The first of the rows that looks most like a header. */
export function findHeader(rows: readonly (readonly string[])[]): number | undefined {
  const sure = rows.findIndex(isSureHeader);
  if (sure >= 0) return sure;
  const counts = rows.map(headingsIn);
  const most = Math.max(0, ...counts);
  return most >= 2 ? counts.indexOf(most) : undefined;
}

const topOf = (text: string): string[] =>
  text.split('\n', TITLE_LINES).map((line) => line.slice(0, 10_000));
const splitsOf = (lines: readonly string[]): string[][] =>
  lines.flatMap((line) => DELIMITERS.map((mark) => line.split(mark)));

export const hasSureHeader = (text: string): boolean => splitsOf(topOf(text)).some(isSureHeader);

/** The delimiter of a text that is a table, and its header's line if it has one. */
export function findDelimiter(
  text: string,
): { index: number | undefined; delimiter: string } | undefined {
  const lines = topOf(text);
  const header = findHeader(splitsOf(lines));
  if (header !== undefined)
    return {
      index: Math.floor(header / DELIMITERS.length),
      delimiter: DELIMITERS[header % DELIMITERS.length] ?? ',',
    };
  const filled = lines.filter((line) => line.trim());
  const delimiter = DELIMITERS.find(
    (mark) =>
      filled.filter((line) => /\S/.test(line.split(mark)[1] ?? '')).length >
      Math.max(1, 0.7 * filled.length),
  );
  return delimiter === undefined ? undefined : { index: undefined, delimiter };
}
