import type { APIApplication } from 'discord-api-types/v10'
import { readApplication } from '../serve/application.ts'
import { writeRecord } from './data-folder.ts'
import type { SharedSettings } from './settings.ts'

/** Only the origin is ever shown, since the path of an endpoint URL may be a secret. */
export function endpointOrigin({
  interactions_endpoint_url: url,
}: APIApplication): string | undefined {
  return url ? new URL(url).origin : undefined
}

/** Asks Discord whose token this is, and remembers the answer in the bot's folder. */
export async function refreshApplication(
  folder: string,
  settings: SharedSettings,
): Promise<APIApplication> {
  const application = await readApplication(settings)
  writeRecord(folder, 'application', {
    id: application.id,
    publicKey: application.verify_key,
    endpointOrigin: endpointOrigin(application),
  })
  return application
}
