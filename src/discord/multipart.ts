import type { FileUpload } from './request.ts'

/** Lists each upload in `attachments`, or an edit that keeps some files would drop the new ones. */
function withAttachments(body: unknown, files: readonly FileUpload[]): unknown {
  const listed = (body as { attachments?: { id?: unknown }[] }).attachments
  if (!Array.isArray(listed)) return body
  const unlisted = files
    .map((file, id) => ({ id, filename: file.name }))
    .filter(({ id }) => !listed.some((attachment) => String(attachment.id) === String(id)))
  return { ...(body as object), attachments: [...listed, ...unlisted] }
}

/**
 * Discord's upload form: the body as `payload_json`, and the files as `files[n]`. A sticker's
 * route, known by its `file` field, takes the body as plain form fields instead.
 */
export function formData(body: unknown, files: readonly FileUpload[]): FormData {
  const form = new FormData()
  if (files.some((file) => file.field === 'file')) {
    for (const [name, value] of Object.entries(body ?? {})) {
      if (value !== undefined && value !== null) form.append(name, String(value))
    }
  } else if (body !== undefined && body !== null) {
    form.append('payload_json', JSON.stringify(withAttachments(body, files)))
  }
  for (const [index, file] of files.entries()) {
    const blob = new Blob([file.data], { type: file.contentType ?? '' })
    form.append(file.field ?? `files[${index}]`, blob, file.name)
  }
  return form
}
