package nerfvio.drivers.access;

/** What a client that has logged in may do. */
public enum Role {
  FULL,

  /** It may look, but it changes nothing and sees no secret. */
  READ_ONLY
}
