# frozen_string_literal: true

module Mtbisect
  module RSpec
    # Puts RSpec's results and errors in the protocol's terms.
    class Outcomes
      def initialize(session, configuration)
        @session = session
        @configuration = configuration
      end

      # The status, and the message of a failure.
      def of(result)
        return ['failed', describe(result.exception)] if result.status == :failed

        result.status == :passed && !@configuration.dry_run? ? 'passed' : 'skipped'
      end

      # The message of an aggregate holds stacks, so the messages of its parts are used instead.
      def describe(error)
        return error.all_exceptions.map { |part| describe(part) }.join("\n") if error.respond_to?(:all_exceptions)

        error.class.name.to_s.start_with?('RSpec::') ? Json.utf8(error.message).strip : @session.describe(error)
      end

      # The innermost file of the project in the error's stack.
      def file_of(error)
        frame = (error.backtrace || []).map { |line| Json.utf8(line) }.find { _1.start_with?(@session.job[:root]) }
        frame ? frame[/.*?(?=:\d+)/] : @configuration.default_path
      end
    end
  end
end
