/**
 * The SCIM filter grammar (RFC 7644, section 3.4.2.2). It is our own parser because the published
 * ones read numbers through a float, and do not say where a filter went wrong.
 */
import { badFilter, type Filter, OPERATORS, type Path, type Value } from '../../../core/filter.ts';
import { storable } from '../../../core/json.ts';
import type { Refusal } from '../../../core/refusal.ts';

const MAX_LENGTH = 4000;
const MAX_DEPTH = 16;

interface Token {
  text: string;
  at: number;
}

/** Curly quotes too, because that is how the vendor's guide prints its example. */
const TOKEN = /"(?:[^"\\]|\\.)*"|“[^”]*”|[()[\]]|[^\s()[\]"“]+|\S/gs;

export function parseFilter(source: string): Filter {
  if (source.length > MAX_LENGTH)
    throw badFilter(MAX_LENGTH + 1, `it is over ${MAX_LENGTH} characters long`);
  const tokens = [...source.matchAll(TOKEN)].map((match) => ({
    text: match[0],
    at: match.index + 1,
  }));
  const parser = new Parser(tokens, { text: '', at: source.length + 1 });
  const filter = parser.any(0);
  parser.expect('', '"and", "or" or the end');
  return filter;
}

class Parser {
  private readonly tokens: Token[];
  private readonly end: Token;
  private position = 0;

  constructor(tokens: Token[], end: Token) {
    this.tokens = tokens;
    this.end = end;
  }

  /** `or` binds more loosely than `and`, and `and` more loosely than `not`. */
  any(depth: number): Filter {
    return this.joined('or', () => this.joined('and', () => this.term(depth)));
  }

  expect(text: string, expected = `"${text}"`): void {
    if (!this.accept(text)) throw unexpected(this.take(), expected);
  }

  private joined(kind: 'and' | 'or', operand: () => Filter): Filter {
    const first = operand();
    const filters = [first];
    while (this.accept(kind)) filters.push(operand());
    return filters.length === 1 ? first : { kind, filters };
  }

  private term(depth: number): Filter {
    if (depth > MAX_DEPTH)
      throw badFilter(this.peek().at, `it is nested deeper than ${MAX_DEPTH} levels`);
    if (this.accept('not')) return { kind: 'not', filter: this.term(depth + 1) };
    if (this.accept('(')) return this.enclosed(depth, ')');
    const token = this.take();
    if (!/^[A-Za-z][\w.:-]*$/.test(token.text)) throw unexpected(token, 'an attribute');
    // An attribute may be written in full, behind the URN of its schema.
    const path = { name: token.text.replace(/^urn:.*:/i, ''), at: token.at };
    if (!this.accept('[')) return this.test(path);
    const filter = this.enclosed(depth, ']');
    if (!this.peek().text.startsWith('.')) return { kind: 'some', path, filter };
    const { text, at } = this.take();
    const member = this.test({ name: text.slice(1), at: at + 1 });
    return { kind: 'some', path, filter: { kind: 'and', filters: [filter, member] } };
  }

  private enclosed(depth: number, closer: string): Filter {
    const filter = this.any(depth + 1);
    this.expect(closer);
    return filter;
  }

  private test(path: Path): Filter {
    if (this.accept('pr')) return { kind: 'present', path };
    const operator = OPERATORS.find((candidate) => this.accept(candidate));
    if (!operator) throw unexpected(this.take(), `one of ${OPERATORS.join(', ')} and pr`);
    return { kind: 'compare', path, operator, value: readValue(this.take()) };
  }

  private accept(text: string): boolean {
    if (this.peek().text.toLowerCase() !== text) return false;
    this.position += 1;
    return true;
  }

  private peek(): Token {
    return this.tokens[this.position] ?? this.end;
  }

  private take(): Token {
    return this.tokens[this.position++] ?? this.end;
  }
}

function readValue(token: Token): Value {
  const { text, at } = token;
  const word = text.toLowerCase();
  if (word === 'null') return { type: 'null', text: word, at };
  if (word === 'true' || word === 'false') return { type: 'boolean', text: word, at };
  if (/^-?\d{1,40}(\.\d{1,40})?(e[+-]?\d{1,2})?$/.test(word)) return { type: 'number', text, at };
  if (/^“.*”$/s.test(text)) return { type: 'string', text: text.slice(1, -1), at };
  if (text === '"') throw badFilter(at, 'this quote is never closed');
  if (!text.startsWith('"'))
    throw unexpected(token, 'a value: text in double quotes, a number, true, false or null');
  try {
    const value: string = JSON.parse(text);
    if (value === storable(value)) return { type: 'string', text: value, at };
  } catch {
    // Refused below, with the position.
  }
  throw badFilter(at, 'this text has an escape or a character that is not allowed');
}

function unexpected({ text, at }: Token, expected: string): Refusal {
  return badFilter(
    at,
    `expected ${expected}, but found ${text ? `"${text.slice(0, 40)}"` : 'the end'}`,
  );
}
