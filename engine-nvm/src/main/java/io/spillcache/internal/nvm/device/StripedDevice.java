package io.spillcache.internal.nvm.device;

import static java.util.stream.Collectors.joining;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** One log over the devices of several files. Each keeps its own threads and queues. */
final class StripedDevice implements Device {
  /** Made ahead, since it is needed when nothing can be made. */
  @SuppressWarnings("StaticAssignmentOfThrowable")
  private static final IOException NOT_ACCEPTED =
      new SharedFailure("A flash file did not accept the rest of a transfer");

  private final Device[] members;
  private final Stripes stripes;
  private final String ioPath;

  StripedDevice(List<Device> members, Stripes stripes) {
    this.members = members.toArray(Device[]::new);
    this.stripes = stripes;
    ioPath = members.stream().map(Device::ioPath).distinct().collect(joining("+"));
  }

  @Override
  public void read(long position, ByteBuffer into, Completion completion) {
    new Pieces(false, position, into, completion).next();
  }

  @Override
  public void readWaiting(long position, ByteBuffer into, Completion completion) {
    Transfer.check(position, into, completion);
    if (into.capacity() <= stripes.restOfStripe(position)) {
      members[stripes.fileOf(position)].readWaiting(stripes.offsetOf(position), into, completion);
    } else {
      read(position, into, completion);
    }
  }

  @Override
  public void write(long position, ByteBuffer from, Completion completion) {
    new Pieces(true, position, from, completion).next();
  }

  /** A transfer, a stripe at a time. Few cross one: the log's writes never do. */
  private final class Pieces implements Completion {
    private final boolean write;
    private final long position;
    private final ByteBuffer whole;
    private final Completion completion;
    private int started;

    Pieces(boolean write, long position, ByteBuffer buffer, Completion completion) {
      Transfer.check(position, buffer, completion);
      if (position % span() + buffer.capacity() > span()) {
        throw new IllegalArgumentException(
            "The transfer at " + position + " crosses a multiple of the span " + span());
      }
      this.write = write;
      this.position = position;
      this.whole = buffer.duplicate().clear();
      this.completion = completion;
    }

    void next() {
      long at = position + started;
      int bytes = Math.min(whole.capacity() - started, stripes.restOfStripe(at));
      ByteBuffer piece = whole.slice(started, bytes);
      started += bytes;
      Device member = members[stripes.fileOf(at)];
      if (write) {
        member.write(stripes.offsetOf(at), piece, this);
      } else {
        member.read(stripes.offsetOf(at), piece, this);
      }
    }

    @Override
    public void done(@Nullable IOException failure) {
      if (failure != null || started == whole.capacity()) {
        completion.done(failure);
        return;
      }
      try {
        next();
      } catch (Throwable refused) {
        completion.done(NOT_ACCEPTED);
      }
    }
  }

  @Override
  public boolean help() {
    for (Device member : members) {
      if (member.help()) {
        return true;
      }
    }
    return false;
  }

  @Override
  public long span() {
    return stripes.span();
  }

  @Override
  public void sync() throws IOException {
    for (Device member : members) {
      member.sync();
    }
  }

  @Override
  public String ioPath() {
    return ioPath;
  }

  @Override
  public void close() {
    for (Device member : members) {
      member.close();
    }
  }
}
