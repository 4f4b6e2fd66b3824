import { X } from 'lucide-preact';
import { type ComponentChildren, createPortal, type VNode } from 'preact';
import { useId, useLayoutEffect, useRef } from 'preact/hooks';
import { Button } from './button.tsx';

interface DialogProps {
  title: string;
  about?: ComponentChildren;
  wide?: boolean;
  /** Its first field takes the focus once this is over. */
  loading?: boolean;
  onClose: () => void;
  children: ComponentChildren;
}

/** A modal dialog. The browser keeps the focus inside it, and closes it on Escape. */
export function Dialog({
  title,
  about,
  wide,
  loading,
  onClose,
  onSubmit,
  children,
}: DialogProps & { onSubmit?: () => void }): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const opener = document.activeElement;
    const element = dialog.current;
    element?.showModal();
    return () => {
      element?.close();
      if (opener instanceof HTMLElement) opener.focus();
    };
  }, []);
  useLayoutEffect(() => {
    dialog.current?.querySelector<HTMLElement>('.body :is(input, select, textarea)')?.focus();
  }, [loading]);
  // Outside the table or heading whose button opened it, so that their styles do not reach it.
  return createPortal(
    <dialog ref={dialog} class={wide ? 'wide' : undefined} aria-labelledby={id} onCancel={onClose}>
      <form
        onSubmit={(event) => {
          event.preventDefault();
          onSubmit?.();
        }}
      >
        <div class="title">
          <div>
            <h2 id={id}>{title}</h2>
            {about && <small>{about}</small>}
          </div>
          <Button look="quiet" icon={X} label="Close" onClick={onClose} />
        </div>
        {children}
      </form>
    </dialog>,
    document.body,
  );
}
