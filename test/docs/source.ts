/** The product's TypeScript as the compiler sees it, and the strings that an expression can be. */

import { join, relative } from 'node:path';
import ts from 'typescript';
import { checkout } from '../harness';

/** What a search found. A place is `FILE:LINE`. */
export class Findings {
  /** Each name, with the first place that has it. */
  readonly places = new Map<string, string>();
  /** The expressions whose value could not be worked out, each after its place. */
  readonly unresolved = new Set<string>();

  add(name: string, place: string): void {
    if (!this.places.has(name)) this.places.set(name, place);
  }

  addAll(values: readonly Value[]): void {
    for (const { text, node } of values) {
      if (text === null) this.unresolved.add(`${placeOf(node)}: ${node.getText()}`);
      else this.add(text, placeOf(node));
    }
  }
}

/** One string that an expression can be, and where it is written. Null is "cannot tell". */
export interface Value {
  readonly text: string | null;
  readonly node: ts.Node;
}

export const unresolved = (node: ts.Node): Value[] => [{ text: null, node }];

function placeOf(node: ts.Node): string {
  const file = node.getSourceFile();
  const { line } = file.getLineAndCharacterOfPosition(node.getStart());
  return `${relative(checkout, file.fileName)}:${line + 1}`;
}

type Call = ts.CallExpression | ts.NewExpression;

export class Source {
  readonly checker: ts.TypeChecker;
  private readonly nodes: ts.Node[] = [];

  constructor(
    program: ts.Program,
    private readonly files: readonly string[],
  ) {
    this.checker = program.getTypeChecker();
    const collect = (node: ts.Node): void => {
      this.nodes.push(node);
      ts.forEachChild(node, collect);
    };
    for (const file of files) collect(program.getSourceFile(file)!);
  }

  all<Node extends ts.Node>(isWanted: (node: ts.Node) => node is Node): Node[] {
    return this.nodes.filter(isWanted);
  }

  isOurs(node: ts.Node): boolean {
    return this.files.includes(node.getSourceFile().fileName);
  }

  named(text: string): ts.Identifier[] {
    return this.all(ts.isIdentifier).filter((identifier) => identifier.text === text);
  }

  /** Looks through imports and shorthand properties. */
  declarationOf(node: ts.Node): ts.Declaration | undefined {
    const symbol = ts.isShorthandPropertyAssignment(node.parent)
      ? this.checker.getShorthandAssignmentValueSymbol(node.parent)
      : this.checker.getSymbolAtLocation(node);
    const isAlias = symbol !== undefined && (symbol.flags & ts.SymbolFlags.Alias) !== 0;
    return (isAlias ? this.checker.getAliasedSymbol(symbol) : symbol)?.valueDeclaration;
  }

  usesOf(declaration: ts.NamedDeclaration): ts.Identifier[] {
    return this.named(declaration.name?.getText() ?? '').filter(
      (use) =>
        use !== declaration.name &&
        !(ts.isImportSpecifier(use.parent) && use.parent.propertyName === undefined) &&
        this.declarationOf(use) === declaration,
    );
  }

  /**
   * Follows literal types, conditions, templates, constants and the parameters of helpers.
   * `isAccountedFor` picks the expressions whose values the caller finds in another way.
   */
  valuesOf(node: ts.Node, isAccountedFor: (node: ts.Node) => boolean = () => false): Value[] {
    const seen = new Set<ts.Node>();
    const follow = (node: ts.Node): Value[] => {
      if (seen.has(node) || isAccountedFor(node)) return [];
      seen.add(node);
      const type = this.checker.getTypeAtLocation(node);
      const types = type.isUnion() ? type.types : [type];
      if (types.every((each) => each.isStringLiteral())) {
        return types.map(({ value }) => ({ text: value, node }));
      }
      if (ts.isTemplateExpression(node)) return this.valuesOfTemplate(node);
      if (isUpperCasing(node)) {
        const values = this.valuesOf(node.expression.expression);
        return values.map(({ text }) => ({ text: text?.toUpperCase() ?? null, node }));
      }
      return this.originsOf(node)?.flatMap(follow) ?? unresolved(node);
    };
    return follow(node);
  }

  /** What each caller gives for a parameter. Undefined unless all the callers are known. */
  argumentsFor(parameter: ts.ParameterDeclaration): ts.Node[] | undefined {
    const index = parameter.parent.parameters.indexOf(parameter);
    const calls = this.callsOf(parameter.parent);
    if (calls === undefined || calls.length === 0) return undefined;
    return calls.map((call) => call.arguments?.[index] ?? parameter.initializer ?? call);
  }

  private valuesOfTemplate(node: ts.TemplateExpression): Value[] {
    let texts = [node.head.text];
    for (const { expression, literal } of node.templateSpans) {
      const parts = this.valuesOf(expression);
      if (parts.some(({ text }) => text === null)) return unresolved(node);
      texts = texts.flatMap((start) => parts.map(({ text }) => start + text + literal.text));
    }
    return texts.map((text) => ({ text, node }));
  }

  private originsOf(node: ts.Node): ts.Node[] | undefined {
    if (ts.isParenthesizedExpression(node)) return [node.expression];
    if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
    const declaration = ts.isIdentifier(node) ? this.declarationOf(node) : undefined;
    if (declaration === undefined) return undefined;
    if (ts.isParameter(declaration)) return this.argumentsFor(declaration);
    const isConstant =
      ts.isVariableDeclaration(declaration) && declaration.parent.flags & ts.NodeFlags.Const;
    return isConstant && declaration.initializer ? [declaration.initializer] : undefined;
  }

  private callsOf(callee: ts.SignatureDeclaration): Call[] | undefined {
    if (ts.isConstructorDeclaration(callee)) {
      return this.all(isConstruction).filter(
        (call) => this.checker.getResolvedSignature(call)?.declaration === callee,
      );
    }
    const holder = ts.isArrowFunction(callee) ? callee.parent : callee;
    if (ts.isVariableDeclaration(holder) || ts.isFunctionDeclaration(holder)) {
      const calls = this.usesOf(holder).map(callThrough);
      return calls.every((call) => call !== undefined) ? calls : undefined;
    }
    if (!ts.isPropertyAssignment(holder) && !ts.isMethodDeclaration(holder)) return undefined;
    // A method is often called through an interface, so any call by its name counts.
    return this.named(holder.name.getText()).flatMap((use) => callThrough(use) ?? []);
  }
}

/** The call in which this name is what is called, as `f` is in `f()` and `object.f()`. */
export function callThrough(name: ts.Identifier): ts.CallExpression | undefined {
  const callee = withOwner(name);
  return ts.isCallExpression(callee.parent) && callee.parent.expression === callee
    ? callee.parent
    : undefined;
}

/** `object.name` where the name is a property's, and otherwise the name itself. */
export function withOwner(name: ts.Identifier): ts.Node {
  return ts.isPropertyAccessExpression(name.parent) && name.parent.name === name
    ? name.parent
    : name;
}

function isConstruction(node: ts.Node): node is Call {
  return (
    ts.isNewExpression(node) ||
    (ts.isCallExpression(node) && node.expression.kind === ts.SyntaxKind.SuperKeyword)
  );
}

function isUpperCasing(
  node: ts.Node,
): node is ts.CallExpression & { expression: ts.PropertyAccessExpression } {
  return (
    ts.isCallExpression(node) &&
    ts.isPropertyAccessExpression(node.expression) &&
    node.expression.name.text === 'toUpperCase'
  );
}

const { config } = ts.readConfigFile(join(checkout, 'tsconfig.json'), ts.sys.readFile);
const { options, fileNames } = ts.parseJsonConfigFileContent(config, ts.sys, checkout);
const parsed = new Map<string, ts.SourceFile | undefined>();

/** The libraries' declarations are most of the work, so they are parsed only once. */
function compile(files: readonly string[], madeUpText?: string): Source {
  const host = ts.createCompilerHost(options);
  const { getSourceFile } = host;
  host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
  host.getSourceFile = (file, version) => {
    if (madeUpText !== undefined && files.includes(file)) {
      return ts.createSourceFile(file, madeUpText, version);
    }
    if (!parsed.has(file)) parsed.set(file, getSourceFile(file, version));
    return parsed.get(file);
  };
  return new Source(ts.createProgram(files, options, host), files);
}

export function productSource(): Source {
  return compile(
    fileNames.filter((file) => /^(cli|daemon|shared)\//.test(relative(checkout, file))),
  );
}

export function madeUpSource(text: string): Source {
  return compile([join(checkout, 'made-up.ts')], text);
}
