/** Finds the error codes and the warning codes that a source can give. */

import ts from 'typescript';
import { Findings, type Source, unresolved } from './source';

export function findCodes(source: Source): { errors: Findings; warnings: Findings } {
  const [errors, warnings] = [new Findings(), new Findings()];
  const valuesOf = (code: ts.Node) => source.valuesOf(code, (node) => isPassedOn(source, node));

  for (const code of refusalCodes(source)) errors.addAll(valuesOf(code));
  for (const property of source.all(isCodeProperty)) {
    const code = ts.isPropertyAssignment(property) ? property.initializer : property.name;
    if (!mayBeText(source.checker.getTypeAtLocation(code))) continue;
    (isFailure(source, property.parent) ? errors : warnings).addAll(valuesOf(code));
  }
  for (const field of source.all(ts.isPropertyDeclaration)) {
    if (field.name.getText() !== 'code') continue;
    errors.addAll(field.initializer ? valuesOf(field.initializer) : unresolved(field));
  }
  return { errors, warnings };
}

/** The first argument of each `new Refusal(...)`, and of each `super(...)` that reaches it. */
function refusalCodes(source: Source): ts.Node[] {
  const refusal = source.all(ts.isClassDeclaration).find(({ name }) => name?.text === 'Refusal');
  const code = refusal?.members.find(ts.isConstructorDeclaration)?.parameters[0];
  if (code === undefined) throw new Error('No class Refusal takes a code.');
  return source.argumentsFor(code) ?? [];
}

function isCodeProperty(
  node: ts.Node,
): node is ts.PropertyAssignment | ts.ShorthandPropertyAssignment {
  return (
    (ts.isPropertyAssignment(node) || ts.isShorthandPropertyAssignment(node)) &&
    /^['"]?code['"]?$/.test(node.name.getText())
  );
}

/** The protocol's schemas have a property `code` too, whose value is an object. */
function mayBeText(type: ts.Type): boolean {
  return (type.flags & ts.TypeFlags.Object) === 0;
}

/** Only a failure and a rule file's diagnostic can have a mend, and only the latter has a line. */
function isFailure({ checker }: Source, object: ts.ObjectLiteralExpression): boolean {
  const types = [checker.getTypeAtLocation(object), checker.getContextualType(object)];
  const has = (name: string) => types.some((type) => type?.getNonNullableType().getProperty(name));
  return has('mend') && !has('line');
}

/** The `code` of one of our own errors or warnings, which is found where that was made. */
function isPassedOn(source: Source, node: ts.Node): boolean {
  const owner = ownerOfCode(source, node);
  const code = owner && source.checker.getTypeAtLocation(owner).getProperty('code');
  return code?.declarations?.every((declaration) => source.isOurs(declaration)) ?? false;
}

/** `error` for `error.code`, and the pattern for a `code` that comes from `{ code } = error`. */
function ownerOfCode(source: Source, node: ts.Node): ts.Node | undefined {
  if (ts.isPropertyAccessExpression(node)) {
    return node.name.text === 'code' ? node.expression : undefined;
  }
  const element = ts.isIdentifier(node) ? source.declarationOf(node) : undefined;
  if (element === undefined || !ts.isBindingElement(element)) return undefined;
  const isCode = (element.propertyName ?? element.name).getText() === 'code';
  return isCode && element.initializer === undefined ? element.parent : undefined;
}
