// SystemRDL 2.0, once the preprocessor has taken out comments and macros. It builds the tree of
// syntax.ts, and leaves every question of meaning to the elaborator. Each token takes the space after it.

{{
const PRECEDENCE = new Map(
  [['||'], ['&&'], ['|'], ['^', '~^', '^~'], ['&'], ['==', '!='], ['<', '<=', '>', '>='],
    ['<<', '>>'], ['+', '-'], ['*', '/', '%'], ['**']]
    .flatMap((signs, level) => signs.map((sign) => [sign, level])),
);

// From a flat run of operands and signs, so that a plain number need not descend eleven rules.
function byPrecedence(first, rest) {
  const [operands, signs] = [[first], []];
  const reduce = () => {
    const [right, left] = [operands.pop(), operands.pop()];
    operands.push({ is: 'binary', at: left.at, sign: signs.pop(), left, right });
  };
  for (const [sign, operand] of rest) {
    while (signs.length && PRECEDENCE.get(signs.at(-1)) >= PRECEDENCE.get(sign)) reduce();
    signs.push(sign);
    operands.push(operand);
  }
  while (signs.length) reduce();
  return operands[0];
}
}}

File = _ @Body

// IP-XACT has the same expressions, with system functions and numbers of no stated width.
Formula = _ @Expression

Body = statements:(@Statement? ';' _)* { return statements.filter(Boolean); }

Statement = Component / Constraint / Enum / Struct / PropertyDefinition / Assignment / Instantiation

// Components

Component
  = Placement? kind:Kind name:(!Placement @Name)? parameters:Parameters? '{' _ body:Body '}' _
    Placement? uses:Uses?
    { return { is: 'component', at: offset(), kind, name, parameters: parameters ?? [], body, uses }; }

Kind "a component" = @$('addrmap' / 'regfile' / 'reg' / 'field' / 'mem' / 'signal') End

Placement "a component" = ('external' / 'internal') End

Parameters = '#' _ '(' _ @Parameter|1.., ',' _| ')' _

Parameter
  = type:Type name:Name ('[' _ ']' _)? fallback:('=' _ @Expression)?
    { return { at: offset(), type, name, fallback }; }

Type = @Name ('unsigned' End)?

Instantiation
  = Placement? primary:('alias' End @Name)? type:Name uses:Uses
    { return { is: 'instantiation', at: offset(), type, primary, uses }; }

Uses
  = given:('#' _ '(' _ @Argument|1.., ',' _| ')' _)? instances:Instance|1.., ',' _|
    { return { given: given ?? [], instances }; }

Argument = '.' _ name:Name '(' _ value:Expression ')' _ { return { at: offset(), name, value }; }

Instance
  = name:Name suffixes:('[' _ @Expression @(':' _ @Expression)? ']' _)*
    reset:('=' _ @Expression)? address:('@' _ @Expression)?
    stride:('+=' _ @Expression)? alignment:('%=' _ @Expression)?
    { return { at: offset(), name, suffixes, reset, address, stride, alignment }; }

// Properties

Assignment
  = isDefault:('default' End)? Modifier property:Name
    { return { is: 'assignment', at: offset(), isDefault: !!isDefault, path: [], property, value: null }; }
  / isDefault:('default' End)? path:(@Path '->' _)? property:Name value:('=' _ @Expression)? &';'
    { return { is: 'assignment', at: offset(), isDefault: !!isDefault, path: path ?? [], property, value }; }

Modifier "a name" = ('posedge' / 'negedge' / 'bothedge' / 'level' / 'nonsticky') End &('intr' End)

Path = Step|1.., '.' _|

Step = name:Name indices:('[' _ @Expression ']' _)* { return { name, indices }; }

// The other declarations

Enum
  = 'enum' End name:Name '{' _ entries:(@Entry ';' _)+ '}' _
    { return { is: 'enum', at: offset(), name, entries }; }

Entry
  = name:Name value:('=' _ @Expression)? body:('{' _ @(@Assignment ';' _)* '}' _)?
    { return { at: offset(), name, value, body: body ?? [] }; }

Struct
  = ('abstract' End)? 'struct' End name:Name (':' _ Name)? '{' _ (Type Name ('[' _ ']' _)? ';' _)* '}' _
    { return { is: 'struct', at: offset(), name }; }

PropertyDefinition
  = 'property' End name:Name '{' _ (PropertyAttribute ';' _)+ '}' _
    { return { is: 'property', at: offset(), name }; }

PropertyAttribute
  = 'type' End '=' _ Type ('[' _ ']' _)?
  / ('default' / 'component' / 'constraint') End '=' _ Expression

// A constraint guides verification, and says nothing of the registers.
Constraint
  = 'constraint' End name:Name? Braces uses:Uses?
    { return { is: 'component', at: offset(), kind: 'constraint', name, parameters: [], body: [], uses }; }

Braces = '{' (Braces / Text / [^{}"]+)* '}' _

// Expressions

Expression
  = test:Binary branches:('?' _ @Expression ':' _ @Expression)?
    { return branches ? { is: 'choice', at: offset(), test, yes: branches[0], no: branches[1] } : test; }

Binary = first:Unary rest:(@Sign _ @Unary)* { return rest.length ? byPrecedence(first, rest) : first; }

Sign "an operator"
  = $('**' / '<<' / '>>' / '<=' / '>=' / '==' / '!=' / '&&' / '||' / '~^' / '^~' / [*/<>&|^] / [+%] !'=' / '-' !'>')

Unary
  = sign:UnarySign _ operand:Unary { return { is: 'unary', at: offset(), sign, operand }; }
  / Primary

UnarySign "a value" = $('~&' / '~|' / '~^' / '^~' / [-+!~&|^])

Primary
  = Text
  / "'" _ '{' _ items:Expression|.., ',' _| '}' _ { return { is: 'array', at: offset(), items }; }
  / '$' name:Name '(' _ items:Expression|1.., ',' _| ')' _ { return { is: 'call', at: offset(), name, items }; }
  / '{' _ @Joined '}' _
  / type:Name '::' _ name:Name { return { is: 'member', at: offset(), type, name }; }
  / Name "'" _ '{' _ members:(@Name ':' _ @Expression)|.., ',' _| '}' _
    { return { is: 'struct', at: offset(), members }; }
  / type:Type "'" _ '(' _ operand:Expression ')' _ { return { is: 'cast', at: offset(), type, operand }; }
  / width:(Number / '(' _ @Expression ')' _) operand:("'" _ '(' _ @Expression ')' _)?
    { return operand ? { is: 'resize', at: offset(), width, operand } : width; }
  / path:Path property:('->' _ @Name)? { return { is: 'path', at: offset(), path, property }; }

Joined
  = first:Expression rest:(
      '{' _ operand:Joined '}' _ { return { operand }; }
    / (',' _ @Expression)*
  )
  {
    return Array.isArray(rest)
      ? { is: 'join', at: offset(), items: [first, ...rest] }
      : { is: 'repeat', at: offset(), count: first, operand: rest.operand };
  }

Number "a value"
  = text:$([0-9]* "'" 's'i? [bodh]i ' '? [0-9a-f_]i+ / '0x'i [0-9a-f_]i+ / [0-9] [0-9_]*) End
    { return { is: 'number', at: offset(), text }; }

Text "a value"
  = '"' text:$([^"\\]+ / '\\' .)* '"' _
    { return { is: 'text', at: offset(), text: text.replace(/\\(["\\])/g, '$1') }; }

Name "a name" = '\\'? @$([a-z_]i [a-z0-9_]i*) _

End = ![a-z0-9_]i _

_ "space" = [ \t\n\f\v\u00a0]*
