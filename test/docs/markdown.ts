/** The little of Markdown that the checks need. */

function withoutCodeBlocks(markdown: string): string {
  return markdown.replace(/^```.*?^```$/gms, '');
}

/** The words in backticks in the first column of each table, under one `##` heading. */
export function namesUnder(heading: string, markdown: string): string[] {
  const sections = withoutCodeBlocks(markdown).split(/^## /m);
  const section = sections.find((text) => text.startsWith(`${heading}\n`)) ?? '';
  const cells = section.match(/^\|[^|]*/gm) ?? [];
  return cells.flatMap((cell) => [...cell.matchAll(/`([^`]+)`/g)].map(([, name]) => name));
}

/** The targets of links and images, but for those that lead to another site. */
export function linksOf(markdown: string): string[] {
  const prose = withoutCodeBlocks(markdown).replace(/`[^`]*`/g, '');
  const targets = [...prose.matchAll(/\]\(([^)\s]*)|^\[[^\]]+\]: *(\S+)/gm)];
  return targets.map((match) => match[1] ?? match[2]).filter((target) => !/^\w+:/.test(target));
}

/** As GitHub makes them: a heading's second occurrence gets `-1`. */
export function anchorsOf(markdown: string): string[] {
  const slugs = [...withoutCodeBlocks(markdown).matchAll(/^#+ (.*)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
  return slugs.map((slug, at) => {
    const earlier = slugs.slice(0, at).filter((other) => other === slug).length;
    return earlier === 0 ? slug : `${slug}-${earlier}`;
  });
}
