# frozen_string_literal: true

module Mtbisect
  # Turns the errors that an agent keeps from the tests into `problem` events. Each is sent once for each lane, and
  # their number is bounded. The counterpart of agents/node/core/problems.cts.
  class ProblemLog
    MOST_EVENTS = 40
    MOST_EVENTS_PER_ACTIVITY = 3
    # After this many errors in one activity, further ones are not even described, so that a hot loop stays fast.
    MOST_ERRORS_PER_ACTIVITY = 100
    AGENT_FOLDER = "#{File.expand_path('..', __dir__)}/"
    CLASS_OF = Kernel.instance_method(:class)
    FRAMES_OF = Exception.instance_method(:backtrace_locations)

    Activity = Struct.new(:errors, :messages)

    # The error's class, and the agent's innermost line. The message is left out: Ruby builds that of a NameError by
    # calling the receiver's `inspect`, and many others quote a value.
    def self.describe(error)
      name = Real.module_name(CLASS_OF.bind_call(error)) || 'An anonymous error'
      frame = FRAMES_OF.bind_call(error)&.find { |candidate| candidate.path&.start_with?(AGENT_FOLDER) }
      frame ? "#{name} at #{frame.path.delete_prefix(AGENT_FOLDER)}:#{frame.lineno}" : name
    end

    def initialize(session)
      @session = session
    end

    # Never raises, and returns nil. `during` says what was being done, and must hold no value of the tests.
    def report(during, error)
      start_lane unless @pid == Real.pid
      activity = @activities[during] ||= Activity.new(0, [])
      activity.errors += 1
      send_once(during, activity, ProblemLog.describe(error)) if room_for?(activity)
      nil
    rescue StandardError, SystemStackError
      # The events are the only channel to the driver, so a failure to write one cannot be reported.
      nil
    end

    private

    # A forked worker is a new lane.
    def start_lane
      @activities = {}
      @sent = 0
      @pid = Real.pid
    end

    def room_for?(activity)
      @sent < MOST_EVENTS && activity.errors <= MOST_ERRORS_PER_ACTIVITY &&
        activity.messages.size < MOST_EVENTS_PER_ACTIVITY
    end

    def send_once(during, activity, message)
      return if activity.messages.include?(message)

      activity.messages << message
      @sent += 1
      @session.emit('problem', during: during, message: message)
    end
  end
end
