export type StoreName = 'projectFiles' | 'homeFolder' | 'tempFolder' | 'servers' | 'reset';

/** How a store is to differ from its checkpoint. Each entry is one that the store lists among its changes. */
export interface Exceptions {
  /** These stay as the run left them. */
  dirty?: string[];
  /** These are left out, though the checkpoint has them. */
  absent?: string[];
}

/** The stores to put back before a probe. */
export type Restoration = Partial<Record<StoreName, Exceptions>>;
