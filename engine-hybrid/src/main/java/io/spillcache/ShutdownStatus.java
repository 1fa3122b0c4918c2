package io.spillcache;

/** How {@link HybridCache#shutDown()} went. */
public enum ShutdownStatus {
  /** The cache has ended, and a persistent one can be attached. */
  SUCCESS,
  /** The cache has ended, unsaved: its directory was deleted or moved while it ran. */
  FILE_DELETED,
  /** The cache has ended, and saving it failed. The log has the cause. */
  FAILED_WRITE,
  /** Handles are open, and the cache goes on. Close them and try again. */
  HANDLES_OPEN
}
