package io.spillcache.internal.codec;

/** Says that objects of a class cannot be stored, and why. */
public final class Refusal extends IllegalArgumentException {
  /** The reason follows "because". */
  public Refusal(Class<?> type, String reason) {
    super(type.getTypeName() + " cannot be stored, because " + reason);
  }

  /** What a codec's caller gets: it names the outermost object too, if that is another. */
  public IllegalArgumentException within(String role, Class<?> outermost) {
    String name = outermost.getTypeName();
    String message = String.valueOf(getMessage());
    String place = message.startsWith(name + " ") ? "" : " of class " + name;
    return new IllegalArgumentException("cannot encode a " + role + place + ": " + message, this);
  }
}
