import * as z from 'zod'

// The schemas of what src/discord/reader/contents.ts gives.

const embedOutput = z.object({
  kind: z.string().optional(),
  provider: z.string().optional(),
  author: z.string().optional(),
  author_url: z.string().optional(),
  title: z.string().optional(),
  url: z.string().optional(),
  description: z.string().optional(),
  fields: z.array(z.object({ name: z.string(), value: z.string() })).optional(),
  media: z.array(z.string()).optional(),
  media_descriptions: z.array(z.string()).optional(),
  components: z.array(z.string()).optional(),
  footer: z.string().optional(),
  timestamp: z.string().optional(),
})

const attachmentOutput = z.object({
  name: z.string(),
  url: z.string(),
  size: z.number(),
  description: z.string().optional(),
  title: z.string().optional(),
  content_type: z.string().optional(),
  seconds: z.number().optional(),
  spoiler: z.boolean().optional(),
  clip: z
    .object({
      app: z.string().optional(),
      participants: z.array(z.string()).optional(),
      created_at: z.string().optional(),
    })
    .optional(),
})

const pollOutput = z.object({
  question: z.string(),
  answers: z.array(z.object({ id: z.number(), text: z.string(), votes: z.number().optional() })),
  multiple: z.boolean(),
  ends_at: z.string().optional(),
  final: z.boolean(),
})

export const contentsOutput = z.object({
  content: z.string(),
  embeds: z.array(embedOutput).optional(),
  components: z.array(z.string()).optional(),
  attachments: z.array(attachmentOutput).optional(),
  stickers: z.array(z.string()).optional(),
  poll: pollOutput.optional(),
})
