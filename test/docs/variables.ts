/** Finds the environment variables that a source reads. */

import ts from 'typescript';
import { callThrough, Findings, type Source, unresolved, type Value, withOwner } from './source';

/** Functions of Node.js that read a variable for their caller. */
const READERS = { tmpdir: 'TMPDIR', homedir: 'HOME' };

/** `cFiles` has the text of each C file, by its name. */
export function findVariables(source: Source, cFiles: Record<string, string> = {}): Findings {
  const found = new Findings();
  for (const name of source.named('env')) {
    const isEnvironment = source.checker.getTypeAtLocation(name).symbol?.name === 'ProcessEnv';
    if (isEnvironment && !isBeingDeclared(name)) found.addAll(readsOf(source, withOwner(name)));
  }
  for (const [reader, text] of Object.entries(READERS)) {
    const calls = source.named(reader).filter(callThrough);
    found.addAll(calls.map((node) => ({ text, node })));
  }
  for (const [file, text] of Object.entries(cFiles)) addReadsInC(found, file, text);
  return found;
}

function isBeingDeclared(name: ts.Identifier): boolean {
  const { parent } = name;
  if (ts.isPropertyAccessExpression(parent)) return false;
  return (parent as ts.NamedDeclaration).name === name;
}

/** Follows an expression that is the whole environment to the variables that are taken from it. */
function readsOf(source: Source, environment: ts.Node): Value[] {
  const use = environment.parent;
  if (ts.isPropertyAccessExpression(use)) {
    return isAssignedTo(use) ? [] : [{ text: use.name.text, node: use }];
  }
  if (ts.isElementAccessExpression(use)) {
    return isAssignedTo(use) ? [] : source.valuesOf(use.argumentExpression);
  }
  if (ts.isParenthesizedExpression(use) || ts.isBinaryExpression(use)) return readsOf(source, use);
  if (ts.isSpreadAssignment(use)) return readsOf(source, use.parent);
  // The option `env` of a child process.
  if (ts.isPropertyAssignment(use) && use.name.getText() === 'env') return [];
  if (ts.isVariableDeclaration(use) || ts.isParameter(use)) return readsThrough(source, use);
  if (ts.isCallExpression(use)) {
    const index = use.arguments.findIndex((argument) => argument === environment);
    const parameter = source.checker.getResolvedSignature(use)?.declaration?.parameters[index];
    const hasBody = parameter && 'body' in parameter.parent && parameter.parent.body;
    if (hasBody && ts.isParameter(parameter)) return readsThrough(source, parameter);
  }
  return unresolved(use);
}

function readsThrough(
  source: Source,
  holder: ts.VariableDeclaration | ts.ParameterDeclaration,
): Value[] {
  if (!ts.isObjectBindingPattern(holder.name)) {
    return source.usesOf(holder).flatMap((use) => readsOf(source, use));
  }
  return holder.name.elements.map((node) => ({
    text: node.dotDotDotToken ? null : (node.propertyName ?? node.name).getText(),
    node,
  }));
}

function isAssignedTo(node: ts.Node): boolean {
  const { parent } = node;
  return (
    ts.isBinaryExpression(parent) &&
    parent.left === node &&
    parent.operatorToken.kind === ts.SyntaxKind.EqualsToken
  );
}

function addReadsInC(found: Findings, file: string, text: string): void {
  for (const call of text.matchAll(/\b(?:secure_)?getenv\s*\(\s*(?:"(\w+)"\s*\)|[^)]*\))/g)) {
    const place = `${file}:${text.slice(0, call.index).split('\n').length}`;
    if (call[1] === undefined) found.unresolved.add(`${place}: ${call[0]}`);
    else found.add(call[1], place);
  }
}
