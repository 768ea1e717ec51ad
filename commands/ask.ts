import { messageCommand, option, slash } from 'guildhand'
import { assist } from 'guildhand/ai'
import { readMessage } from 'guildhand/messages'

const MAX_IMAGES = 4
/** Any other format, such as SVG, would fail the whole question. */
const READABLE_IMAGE = /^image\/(png|jpeg|gif|webp)/
/** Discord does not always give the type of a picture in a card. */
const READABLE_NAME = /\.(png|jpe?g|gif|webp)$/i

export default slash({
  name: 'ask',
  description: 'Ask the AI',
  long: true,
  options: {
    prompt: option.string({ description: 'Your question', required: true, max_length: 4000 }),
    image: option.attachment({ description: 'A picture to ask about', file_types: ['image'] }),
  },
  run: (ctx, { prompt, image }) => assist(ctx, { prompt, images: image && [image] }),
})

export const askAboutMessage = messageCommand({
  name: 'Ask AI',
  long: true,
  ephemeral: true,
  run(ctx, message) {
    const { text, files } = readMessage(message)
    const quoted = JSON.stringify({ author: message.author.username, text })
    const images = files.filter(({ content_type, name }) =>
      content_type ? READABLE_IMAGE.test(content_type) : READABLE_NAME.test(name),
    )
    const unseen =
      images.length > MAX_IMAGES
        ? `\nSay that you were shown only the first ${MAX_IMAGES} of its ${images.length} pictures.`
        : ''
    return assist(ctx, {
      prompt: `Explain this quoted message, or answer it if it is a question:\n${quoted}${unseen}`,
      images: images.slice(0, MAX_IMAGES),
    })
  },
})
