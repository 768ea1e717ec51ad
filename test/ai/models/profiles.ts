import { PROFILES } from '../../../src/node/simulator/model/profiles.ts'
import { ENDPOINTS } from '../../../src/node/simulator/model/rules.ts'

/** The fields of a provider's table that point it at one of the loopback model's profiles. */
export function profileFields(model, name: string) {
  const { format, models } = PROFILES[name]
  return {
    spec: format.spec,
    url: `${model.url}/${name}${ENDPOINTS[format.spec]}`,
    model: models[0],
  }
}
