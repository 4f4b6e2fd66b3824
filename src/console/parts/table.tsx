import type { ComponentChildren, VNode } from 'preact';

interface TableProps<Item> {
  label: string;
  items: readonly Item[];
  keyOf: (item: Item) => string | number;
  /** Each column's title, and what it shows of an item. */
  columns: Record<string, (item: Item) => ComponentChildren>;
  controls?: (item: Item) => ComponentChildren;
  /** The subheading under which an item comes. The items must be in its order. */
  sectionOf?: (item: Item) => string;
}

export function Table<Item>({ label, items, keyOf, columns, controls, sectionOf }: TableProps<Item>): VNode {
  return (
    <table class="list" aria-label={label}>
      <thead>
        <tr>
          {Object.keys(columns).map((title) => (
            <th key={title} scope="col">
              {title}
            </th>
          ))}
          {controls && (
            <th scope="col">
              <span class="spoken">Controls</span>
            </th>
          )}
        </tr>
      </thead>
      <tbody>
        {items.flatMap((item, i) => [
          sectionOf && (i === 0 || sectionOf(item) !== sectionOf(items[i - 1] as Item)) && (
            <tr key={`section ${sectionOf(item)}`} class="section">
              <th scope="colgroup" colSpan={Object.keys(columns).length + (controls ? 1 : 0)}>
                {sectionOf(item)}
              </th>
            </tr>
          ),
          <tr key={keyOf(item)}>
            {Object.entries(columns).map(([title, show]) => (
              <td key={title} data-label={title}>
                {show(item)}
              </td>
            ))}
            {controls && (
              <td class="controls">
                <div>{controls(item)}</div>
              </td>
            )}
          </tr>,
        ])}
      </tbody>
    </table>
  );
}
