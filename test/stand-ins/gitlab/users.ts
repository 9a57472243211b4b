export const BOT = { id: 900, username: 'rouse-bot' };
export const USERS = { developer: 11, reporter: 12, stranger: 13 };

const USERNAMES = {
  [BOT.id]: BOT.username,
  [USERS.developer]: 'dev',
  [USERS.reporter]: 'reporter',
  [USERS.stranger]: 'stranger',
};

export function renderUser(id: number) {
  const username = USERNAMES[id] ?? `user${id}`;
  return { id, username, name: username, state: 'active' };
}
