/** What each node leads to. */
export type Graph = Map<string, string[]>;

export function findCircles(graph: Graph): string[] {
  const circles: string[] = [];
  const visited = new Set<string>();
  const visit = (node: string, path: string[]): void => {
    if (path.includes(node)) circles.push([...path.slice(path.indexOf(node)), node].join(' > '));
    if (visited.has(node)) return;
    visited.add(node);
    for (const next of graph.get(node) ?? []) visit(next, [...path, node]);
  };
  for (const node of graph.keys()) visit(node, []);
  return circles;
}
