// Prints the requests a second between a QuickFIX initiator and acceptor, each in its own process
// with a file store in the working directory. The argument is how many requests to time.

#include <net/if.h>
#include <sched.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <future>
#include <sstream>

#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/ThreadedSocketAcceptor.h>
#include <quickfix/ThreadedSocketInitiator.h>

namespace {

using Clock = std::chrono::steady_clock;

constexpr int IN_FLIGHT = 100;
constexpr int TIME_LIMIT_SECONDS = 120;

// The acceptor binds every interface, so it gets a network in which loopback is the only one.
bool enter_own_network() {
    if (unshare(CLONE_NEWNET) != 0 && unshare(CLONE_NEWUSER | CLONE_NEWNET) != 0) return false;
    ifreq loopback = {"lo"};
    loopback.ifr_flags = IFF_UP;
    return ioctl(socket(AF_INET, SOCK_DGRAM, 0), SIOCSIFFLAGS, &loopback) == 0;
}

// No dictionary and no log, which is QuickFIX at its fastest.
FIX::SessionSettings settings(const char *type, const char *sender, const char *target) {
    std::stringstream text;
    text << "[DEFAULT]\nConnectionType=" << type << "\nFileStorePath=.\nUseDataDictionary=N\n"
         << "StartTime=00:00:00\nEndTime=00:00:00\nHeartBtInt=30\nSocketNodelay=Y\n"
         << "SocketAcceptPort=9000\nSocketConnectHost=127.0.0.1\nSocketConnectPort=9000\n"
         << "[SESSION]\nBeginString=FIX.4.4\nSenderCompID=" << sender << "\nTargetCompID=" << target
         << "\n";
    return FIX::SessionSettings(text);
}

FIX::Message about_account(const char *type, const std::string &request_id) {
    FIX::Message message;
    message.getHeader().setField(FIX::FIELD::MsgType, type);
    message.setField(FIX::FIELD::PosReqID, request_id);
    message.setField(FIX::FIELD::Account, "0000011");
    message.setField(FIX::FIELD::ClearingBusinessDate, "20180716");
    return message;
}

// Answers each RequestForPositions with a PositionReport.
class Host : public FIX::NullApplication {
    void fromApp(const FIX::Message &request, const FIX::SessionID &session) noexcept override {
        FIX::Message report = about_account("AP", request.getField(FIX::FIELD::PosReqID));
        report.setField(FIX::FIELD::Symbol, "TX201808");
        report.setField(FIX::FIELD::LongQty, "90000");
        FIX::Session::sendToTarget(report, session);
    }
};

class Member : public FIX::NullApplication {
public:
    explicit Member(int requests) : requests(requests) {}

    std::promise<double> requests_a_second;

private:
    void onLogon(const FIX::SessionID &session) override {
        started = Clock::now();
        for (int count = 0; count < IN_FLIGHT; ++count) ask(session);
    }

    void fromApp(const FIX::Message &, const FIX::SessionID &session) noexcept override {
        ask(session);
        if (++answered < requests) return;
        const std::chrono::duration<double> seconds = Clock::now() - started;
        requests_a_second.set_value(requests / seconds.count());
    }

    void ask(const FIX::SessionID &session) {
        if (asked == requests) return;
        FIX::Message request = about_account("AN", std::to_string(++asked));
        FIX::Session::sendToTarget(request, session);
    }

    const int requests;
    int asked = 0;
    int answered = 0;
    Clock::time_point started;
};

[[noreturn]] void run_host(int ready) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    const FIX::SessionSettings own = settings("acceptor", "HOST", "MEMBER");
    Host host;
    FIX::FileStoreFactory stores(own);
    FIX::ThreadedSocketAcceptor acceptor(host, stores, own);
    acceptor.start();
    close(ready);
    for (;;) pause();
}

[[noreturn]] void run_member(int requests, pid_t host) {
    const FIX::SessionSettings own = settings("initiator", "MEMBER", "HOST");
    Member member(requests);
    FIX::FileStoreFactory stores(own);
    FIX::ThreadedSocketInitiator initiator(member, stores, own);
    std::future<double> rate = member.requests_a_second.get_future();
    initiator.start();
    std::printf("%f\n", rate.get());
    std::fflush(stdout);
    // An orderly logout would only add seconds of waiting.
    kill(host, SIGKILL);
    waitpid(host, nullptr, 0);
    _exit(0);
}

}  // namespace

int main(int count, char **arguments) {
    int ready[2];
    if (count != 2 || pipe(ready) != 0) return 2;
    if (!enter_own_network()) {
        std::perror("it cannot have a network namespace of its own");
        return 1;
    }
    alarm(TIME_LIMIT_SECONDS);
    const pid_t host = fork();
    if (host < 0) return 1;
    if (host == 0) run_host(ready[1]);
    close(ready[1]);
    char nothing;
    if (read(ready[0], &nothing, 1) != 0) return 1;
    run_member(std::stoi(arguments[1]), host);
}
