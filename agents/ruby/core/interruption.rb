# frozen_string_literal: true

require_relative 'stop_marker'

module Mtbisect
  # Fails the running tests when the driver asks for it. See src/protocol/stopping.cts.
  class Interruption
    # Not an Interrupt, for which Minitest skips `teardown`, nor a StandardError, which the test may rescue.
    class Interrupted < Exception # rubocop:disable Lint/InheritException
      def initialize(message = 'mtbisect has ended the run.')
        super
      end
    end

    def initialize(session)
      @session = session
      @threads = {}.compare_by_identity
      Signal.trap('URG') { on_signal } if Signal.list.key?('URG') && !session.job[:recording]
    end

    # For a test's set-up and body, where the runner takes any error for a failure and goes on to the teardown.
    def allow
      @threads[Thread.current] = true
      raise Interrupted if @requested
    end

    def forbid
      @threads.delete(Thread.current)
    end

    private

    # A trap runs in the main thread, and raising there ends it.
    def on_signal
      return if @requested || !StopMarker.interrupted?(@session.job)

      @requested = true
      @session.emit('interrupted')
      (@threads.keys - [Thread.current]).each { |thread| thread.raise(Interrupted) }
      raise Interrupted if @threads.key?(Thread.current)
    end
  end
end
