import { expect, test } from 'vitest'
import { planText } from '../../../src/tools/approve/plan-text.ts'

test('a plan reads as words, and a name cannot add a line to it', () => {
  const changes = [
    { target: '#voice', before: { type: 'voice', topic: null, user_limit: 5 }, after: null },
    { target: '@a\n• Harmless', field: 'permissions', before: [], after: ['Administrator'] },
  ]
  expect(
    planText({ summary: 'Tidy up', changes, lost: ['its ID'] }, 1000, false).split('\n'),
  ).toEqual([
    'Tidy up',
    '• Removes #voice: (type "voice"; user_limit 5)',
    '• @a • Harmless, permissions: none → "Administrator"',
    'Cannot be brought back: its ID.',
  ])
})

test('what does not fit is counted', () => {
  const changes = Array.from({ length: 100 }, (_, n) => ({ target: `message ${n}` }))
  const text = planText({ summary: 'Delete', changes }, 200, false)
  expect(text.length).toBeLessThanOrEqual(200)
  const shown = text.match(/message/g).length
  expect(text).toContain(`…and ${100 - shown} more`)
})

test('in Discord a link shows its own address, and a timestamp only its code', () => {
  const summary = 'Post [rules](https://a.example/b_c) <t:1:R> https://discord.com@a.example'
  expect(planText({ summary, warnings: [] }, 1000, true)).toBe(
    'Post \\[rules\\](https://a.example/b_c) \\<t:1:R\\> https\\://discord.com@a.example',
  )
})

test('a plan that 0.1.0 made keeps the text by which its answer is matched', () => {
  expect(planText({ summary: 'https://a.example/b_c' }, 1000, true)).toBe('https://a.example/b\\_c')
})
