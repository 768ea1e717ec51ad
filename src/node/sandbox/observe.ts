// This file runs in workerd, around the deployable build. It is never deployed.
import { env } from 'cloudflare:workers'

export type Method = (...given: unknown[]) => unknown

/** Calls `after` whenever the method has been called, with its `this`, arguments and result. */
export function observe(
  owner: object,
  name: string,
  after: (self: object, given: unknown[], result: unknown) => void,
): void {
  const methods = owner as Record<string, Method>
  methods[name] = new Proxy(methods[name] as Method, {
    apply(original, self, given) {
      const result = Reflect.apply(original, self, given)
      after(self, given, result)
      return result
    },
  })
}

/**
 * One of the Worker's bindings of this class, if it has any. Each Durable Object gets bindings of
 * its own, so it is the class that must be observed.
 */
export function bindingOfClass(className: string): object | undefined {
  const bindings = Object.values(env as Record<string, object | undefined>)
  return bindings.find((binding) => binding?.constructor?.name === className)
}
