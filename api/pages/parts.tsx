import type { Child, FC, PropsWithChildren } from 'hono/jsx';

export const Document: FC<PropsWithChildren<{ title: string; stylesheet?: string }>> = ({
  title,
  stylesheet,
  children,
}) => (
  <html lang="en">
    <head>
      <meta charset="utf-8" />
      <meta name="viewport" content="width=device-width, initial-scale=1" />
      <title>{title}</title>
      <link rel="icon" href="data:," />
      <link rel="stylesheet" href="/assets/pages.css" />
      {stylesheet && <link rel="stylesheet" href={`/assets/${stylesheet}`} />}
      <script defer src="/assets/pages.js" />
    </head>
    <body>{children}</body>
  </html>
);

export const Problem: FC<{ message: string | null | undefined }> = ({ message }) =>
  message ? (
    <p class="notice problem" role="alert">
      {message}
    </p>
  ) : null;

/** A form that is posted to the page that it is on. `values` go with it unseen. */
export const Form: FC<
  PropsWithChildren<{
    values?: Record<string, string | number>;
    to?: string;
    class?: string;
    upload?: boolean;
  }>
> = ({ values = {}, to, class: style, upload, children }) => (
  <form
    method="post"
    action={to}
    class={style}
    enctype={upload ? 'multipart/form-data' : undefined}
  >
    {Object.entries(values).map(([name, value]) => (
      <input type="hidden" name={name} value={value} />
    ))}
    {children}
  </form>
);

interface FieldProps {
  label: Child;
  name: string;
  type?: string;
  value?: string | null | undefined;
  autocomplete?: string;
  inputmode?: 'decimal' | 'numeric';
  placeholder?: string;
  required?: boolean;
  autofocus?: boolean;
}

export const Field: FC<FieldProps> = ({ label, value, ...input }) => (
  <label class="field">
    <span>{label}</span>
    <input {...input} value={value ?? undefined} />
  </label>
);

/** The end of a sign-in form. */
export const PasswordAndButton: FC<PropsWithChildren> = ({ children }) => (
  <>
    <Field
      label="Password"
      name="password"
      type="password"
      autocomplete="current-password"
      required
    />
    {children}
    <button type="submit" class="primary wide">
      Sign in
    </button>
  </>
);

export const Row: FC<PropsWithChildren<{ label: Child; strong?: boolean }>> = ({
  label,
  strong,
  children,
}) => (
  <div class={strong ? 'row strong' : 'row'}>
    <dt>{label}</dt>
    <dd>{children}</dd>
  </div>
);
