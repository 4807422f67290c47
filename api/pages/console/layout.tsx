import { randomUUID } from 'node:crypto';
import { createContext, type FC, type PropsWithChildren, useContext } from 'hono/jsx';
import { hasRole, type Role } from '../../../core/access/access.ts';
import { required } from '../../../core/refusal.ts';
import { Document, Form, Problem } from '../parts.tsx';
import type { ConsoleContext } from './context.ts';

const Current = createContext<ConsoleContext | undefined>(undefined);

export function useConsoleContext(): ConsoleContext {
  return required(useContext(Current), 'console context');
}

const MENU: { heading: string; role: Role; links: Record<string, string> }[] = [
  { heading: 'Service', role: 'agent', links: { '': 'Orders', '/me': 'Your sign-in' } },
  {
    heading: 'Supervision',
    role: 'supervisor',
    links: { '/approvals': 'Approvals', '/overview': 'Overview' },
  },
  {
    heading: 'Operations',
    role: 'admin',
    links: {
      '/attention': 'Needs attention',
      '/deliveries': 'Deliveries',
      '/validations': 'Validations',
      '/reconciliation': 'Reconciliation',
      '/ledger': 'Ledger',
    },
  },
  {
    heading: 'Settings',
    role: 'admin',
    links: {
      '/endpoints': 'Endpoints',
      '/processors': 'Processors',
      '/users': 'Users',
      '/keys': 'API keys',
      '/policies': 'Policies',
      '/reasons': 'Reasons',
      '/audit': 'Audit log',
    },
  },
];

/** A form for one of a screen's actions. Without `do`, its buttons name the action. */
export const Action: FC<
  PropsWithChildren<{
    do?: string;
    values?: Record<string, string | number>;
    to?: string;
    class?: string;
    upload?: boolean;
  }>
> = ({ do: name, values, ...form }) => (
  <Form
    {...form}
    values={{
      csrf: useConsoleContext().csrf,
      once: randomUUID(),
      ...(name && { do: name }),
      ...values,
    }}
  />
);

const Menu: FC = () => {
  const { role, url, username } = useConsoleContext();
  const section = url.pathname
    .replace(/^\/console(\/(orders|customers).*)?/, '')
    .replace(/(.)\/.*/, '$1');
  return (
    <header class="side">
      <strong>Tenderflow</strong>
      <nav aria-label="Console">
        {MENU.filter((group) => hasRole(role, group.role)).map(({ heading, links }) => (
          <>
            <small>{heading}</small>
            {Object.entries(links).map(([path, label]) => (
              <a href={`/console${path}`} aria-current={path === section ? 'page' : undefined}>
                {label}
              </a>
            ))}
          </>
        ))}
      </nav>
      <Action do="signOut" to="/console/sign-out">
        <small>{username === role ? role : `${username}, ${role}`}</small>
        <button type="submit" class="quiet">
          Sign out
        </button>
      </Action>
    </header>
  );
};

export const Layout: FC<
  PropsWithChildren<{
    context: ConsoleContext;
    title: string;
    done?: string | undefined;
    problem?: string | undefined;
  }>
> = ({ context, title, done, problem, children }) => (
  <Current.Provider value={context}>
    <Document title={`${title} · Tenderflow`} stylesheet="console.css">
      <div class="console">
        <Menu />
        <main class="stack">
          <h1>{title}</h1>
          <Problem message={problem} />
          {done && (
            <p class="notice" role="status">
              {done}
            </p>
          )}
          {children}
        </main>
      </div>
    </Document>
  </Current.Provider>
);
