import type { Finding } from '../doctor/finding.ts'

export interface DeployOptions {
  root: string
  environment: Record<string, string | undefined>
  /** The Worker's address. Default: PUBLIC_URL, or one that wrangler reports. */
  url?: string
  dryRun?: boolean
  /** Answers yes to every question of ours. */
  yes?: boolean
  /** Whether a new Worker gets an MCP token. */
  mcp: boolean
  /** Uploads the local MCP token, or a new one, even over one that is deployed. */
  setMcpToken?: boolean
  /** How long to wait for the Worker's address to answer. */
  waitMs: number
  /** Undefined when nobody is there to answer. */
  terminal?: {
    confirm(question: string): Promise<boolean>
    /** Asks for text without showing it. Gives undefined if the person cancels. */
    askHidden(question: string): Promise<string | undefined>
  }
  onStep(title: string): void
  onFinding(finding: Finding): void
}
