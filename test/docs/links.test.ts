import { existsSync } from 'node:fs'
import { join, posix } from 'node:path'
import { expect, test } from 'vitest'
import { ROOT } from '../support/project.ts'
import { PAGES, parsePage } from './pages.ts'

const LINK = /\]\(<?([^\s)>]+)|^\[[^\]]+\]: +(\S+)|\b(?:href|src)="([^"]+)"/gm
const HAS_SCHEME = /^[a-z]+:/i

/** The anchors that GitHub gives a page's headings. A repeated one is numbered. */
function anchorsOf({ prose }) {
  const slugs = [...prose.matchAll(/^#+ +(.+)/gm)].map(([, heading]) =>
    heading
      .replace(/\]\([^)]*\)/g, '')
      .trim()
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  )
  return slugs.map((slug, index) => {
    const earlier = slugs.slice(0, index).filter((other) => other === slug).length
    return earlier === 0 ? slug : `${slug}-${earlier}`
  })
}

function brokenLinks(page) {
  const links = page.prose.replace(/`[^`\n]*`/g, '').matchAll(LINK)
  const targets = [...links].map(([, ...groups]) => groups.find(Boolean))
  return targets.filter((target) => {
    if (HAS_SCHEME.test(target)) return false
    const [file, anchor] = decodeURI(target).split('#')
    const path = posix.join(posix.dirname(page.path), file)
    if (!existsSync(join(ROOT, path))) return true
    const linked = file ? PAGES.find((other) => other.path === path) : page
    return anchor !== undefined && !(linked && anchorsOf(linked).includes(anchor))
  })
}

test('every relative link and anchor resolves', () => {
  const broken = PAGES.flatMap((page) => brokenLinks(page).map((to) => `${page.path}: ${to}`))
  expect(broken).toEqual([])
})

test('a missing file and a missing heading are reported', () => {
  const targets = ['store.md', '#a-b', 'https://example.org', 'gone.md', 'store.md#gone', '#gone']
  const text = `# A \`b\`?\n${targets.map((target) => `[link](${target})`).join(' ')}`
  expect(brokenLinks(parsePage('docs/new.md', text))).toEqual(targets.slice(3))
})
