// Lines of text over a Unix socket.
#pragma once

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <cerrno>
#include <string>

namespace wakeline {

class Channel {
 public:
  Channel() = default;
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;
  ~Channel() { Close(); }

  bool IsOpen() const { return socket_ >= 0; }

  // Fails at once, with errno set, if nobody listens there.
  bool Connect(const std::string& path) {
    sockaddr_un address{};
    address.sun_family = AF_UNIX;
    path.copy(address.sun_path, sizeof address.sun_path - 1);
    socket_ = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
    if (connect(socket_, reinterpret_cast<sockaddr*>(&address), sizeof address) == 0) return true;
    const int cause = errno;
    Close();
    errno = cause;
    return false;
  }

  void Close() {
    if (IsOpen()) close(socket_);
    socket_ = -1;
  }

  bool Send(const std::string& line) {
    const std::string text = line + '\n';
    for (size_t sent = 0; sent < text.size();) {
      const ssize_t count = send(socket_, text.data() + sent, text.size() - sent, MSG_NOSIGNAL);
      if (count < 0 && errno != EINTR) return false;
      if (count > 0) sent += count;
    }
    return true;
  }

  // Waits for a line. False when the other side has gone.
  bool Receive(std::string& line) {
    size_t end;
    while ((end = received_.find('\n')) == std::string::npos) {
      char chunk[16384];
      const ssize_t count = recv(socket_, chunk, sizeof chunk, 0);
      if (count == 0 || (count < 0 && errno != EINTR)) return false;
      if (count > 0) received_.append(chunk, count);
    }
    line = received_.substr(0, end);
    received_.erase(0, end + 1);
    return true;
  }

 private:
  int socket_ = -1;
  std::string received_;
};

}  // namespace wakeline
