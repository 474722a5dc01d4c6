/** SystemRDL as it was written. `at` is a position in the preprocessed text. */

interface Node<Tag> {
  readonly is: Tag;
  readonly at: number;
}

export interface Step {
  readonly name: string;
  readonly indices: readonly Expression[];
}

export type Expression =
  | (Node<'number' | 'text'> & { readonly text: string })
  | (Node<'unary'> & { readonly sign: string; readonly operand: Expression })
  | Binary
  | (Node<'choice'> & {
      readonly test: Expression;
      readonly yes: Expression;
      readonly no: Expression;
    })
  | (Node<'array' | 'join'> & { readonly items: readonly Expression[] })
  | (Node<'repeat'> & { readonly count: Expression; readonly operand: Expression })
  | (Node<'resize'> & { readonly width: Expression; readonly operand: Expression })
  | (Node<'cast'> & { readonly type: string; readonly operand: Expression })
  | (Node<'member'> & { readonly type: string; readonly name: string })
  | (Node<'struct'> & { readonly members: readonly (readonly [string, Expression])[] })
  | Call
  | Path;

export type Call = Node<'call'> & { readonly name: string; readonly items: readonly Expression[] };

export type Binary = Node<'binary'> & { readonly sign: string } & {
  readonly left: Expression;
  readonly right: Expression;
};

export type Path = Node<'path'> & {
  readonly path: readonly Step[];
  readonly property: string | null;
};

export type Kind = 'addrmap' | 'regfile' | 'reg' | 'field' | 'mem' | 'signal' | 'constraint';

export interface Instance extends Readonly<
  Record<'reset' | 'address' | 'stride' | 'alignment', Expression | null>
> {
  readonly at: number;
  readonly name: string;
  /** Each is `[N]` or `[A:B]`. */
  readonly suffixes: readonly (readonly [Expression, Expression | null])[];
}

export interface Uses {
  readonly given: readonly { at: number; name: string; value: Expression }[];
  readonly instances: readonly Instance[];
}

export interface Definition extends Node<'component'> {
  readonly kind: Kind;
  readonly name: string | null;
  readonly parameters: readonly {
    at: number;
    type: string;
    name: string;
    fallback: Expression | null;
  }[];
  readonly body: readonly Statement[];
  readonly uses: Uses | null;
}

export interface Assignment extends Node<'assignment'> {
  readonly isDefault: boolean;
  /** Empty, unless it is `instance->property`. */
  readonly path: readonly Step[];
  readonly property: string;
  /** A bare property is true. */
  readonly value: Expression | null;
}

export interface Enum extends Node<'enum'> {
  readonly name: string;
  readonly entries: readonly {
    at: number;
    name: string;
    value: Expression | null;
    body: readonly Assignment[];
  }[];
}

export type Statement =
  | Definition
  | Assignment
  | Enum
  | (Node<'struct' | 'property'> & { readonly name: string })
  | (Node<'instantiation'> & {
      readonly type: string;
      readonly primary: string | null;
      readonly uses: Uses;
    });
