import signal

# A shell starts a background job with Ctrl-C ignored, and the programs that tests start would
# inherit that. Some of them are ended with Ctrl-C.
if signal.getsignal(signal.SIGINT) is signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)
