// Proving who we are: with a key, a password or an agent.
import { readFileSync } from 'node:fs';
import type { AnyAuthMethod, AuthHandlerMiddleware } from 'ssh2';
import { formatAddress } from '../../system/address.js';
import { messageOf, RigError } from '../../system/errors.js';
import { quoted } from './failures.js';
import { requireSecret, withdrawSecret } from './secrets.js';
import { AGENT_VARIABLE, type SshSettings } from './settings.js';

type GiveUp = (error: RigError) => void;

/** How PAM and OpenSSH ask for a new password, as they do of a factory account. */
export const PASSWORD_CHANGE =
  /(new|current)\W[^\n]{0,12}password|change your password|password (has expired|change required)/i;

async function keyMethod(
  path: string,
  { user, passphraseEnv }: SshSettings,
): Promise<AnyAuthMethod> {
  const { default: ssh2 } = await import('ssh2');
  const passphrase = passphraseEnv && requireSecret(passphraseEnv, 'ssh.passphraseEnv');
  try {
    const key = ssh2.utils.parseKey(readFileSync(path), passphrase);
    if (key instanceof Error) throw key;
    if (!key.isPrivateKey()) throw new Error('it is a public key');
    return { type: 'publickey', username: user, key };
  } catch (error) {
    throw new RigError(`ssh.keyFile: ${path} cannot be used: ${messageOf(error)}.`);
  }
}

function refusedLogin(settings: SshSettings): RigError {
  const { user, keyFile, passwordEnv } = settings;
  const tried = [keyFile && `the key ${keyFile}`, passwordEnv && `the password in ${passwordEnv}`];
  const what = tried.filter(Boolean).join(' and ') || "the agent's keys";
  return new RigError(`${formatAddress(settings)} refused the login of ${user} with ${what}.`);
}

export function wantsNewPassword(peer: string): RigError {
  return new RigError(`${peer} wants a new password. Log in once by hand, and set one.`);
}

/** It answers no other question: even an empty answer might become the new password. */
function promptedMethod(settings: SshSettings, password: string, giveUp: GiveUp): AnyAuthMethod {
  let isSent = false;
  return {
    type: 'keyboard-interactive',
    username: settings.user,
    prompt(_name, _instructions, _language, prompts, answer): void {
      const asked = prompts.map(({ prompt }) => prompt).join('\n');
      if (prompts.length === 0) answer([]);
      else if (PASSWORD_CHANGE.test(asked)) giveUp(wantsNewPassword(formatAddress(settings)));
      else if (prompts.length > 1 || !/password/i.test(asked))
        giveUp(new RigError(`${formatAddress(settings)} asks ${quoted(asked)}. Use ssh.keyFile.`));
      else if (isSent) giveUp(refusedLogin(settings));
      else {
        isSent = true;
        answer([password]);
      }
    },
  };
}

/** The ways to prove who we are, in order. */
async function methodsFor(settings: SshSettings, giveUp: GiveUp): Promise<AnyAuthMethod[]> {
  const { user: username, keyFile, passwordEnv } = settings;
  const methods = keyFile === undefined ? [] : [await keyMethod(keyFile, settings)];
  if (passwordEnv !== undefined) {
    const password = requireSecret(passwordEnv, 'ssh.passwordEnv');
    methods.push(
      { type: 'password', username, password },
      promptedMethod(settings, password, giveUp),
    );
  }
  if (methods.length > 0) return methods;
  const agent = withdrawSecret(AGENT_VARIABLE);
  if (agent !== undefined) return [{ type: 'agent', username, agent }];
  throw new RigError(
    'There is nothing to log in with. Set ssh.passwordEnv or ssh.keyFile, or start an SSH agent. ' +
      `sudo hides an agent unless it is given --preserve-env=${AGENT_VARIABLE}.`,
  );
}

const usesPassword = ({ type }: AnyAuthMethod): boolean =>
  type === 'password' || type === 'keyboard-interactive';

export async function authHandlerFor(
  settings: SshSettings,
  giveUp: GiveUp,
): Promise<AuthHandlerMiddleware> {
  const all = await methodsFor(settings, giveUp);
  let [left, hasAsked] = [all, false];
  return (allowed, _isPartial, next): void => {
    // The first request, for no method, makes the server list those that it takes.
    if (!hasAsked) {
      hasAsked = true;
      next({ type: 'none', username: settings.user });
      return;
    }
    const method = left.find(({ type }) => allowed.includes(type === 'agent' ? 'publickey' : type));
    if (method) {
      // A password is sent once, since switches lock accounts.
      left = left.filter((one) => one !== method && !(usesPassword(one) && usesPassword(method)));
      next(method);
    } else if (left !== all) giveUp(refusedLogin(settings));
    else
      giveUp(
        new RigError(
          `${formatAddress(settings)} takes only ${quoted(allowed.join(', '))} for a login. ` +
            `Set ${allowed.includes('publickey') ? 'ssh.keyFile' : 'ssh.passwordEnv'}.`,
        ),
      );
  };
}
