# frozen_string_literal: true

module Mtbisect
  module Leaks
    # One of the protocol's inspections. A subclass overrides the moments that it cares about.
    class Task
      def initialize(session, project, kinds)
        @session = session
        @project = project
        @kinds = kinds
      end

      # A test file is about to load, or a test to start.
      def checkpoint; end

      def before_victim; end

      def before_test; end

      def after_test(_test); end

      private

      attr_reader :session, :project, :kinds

      # The states that the job names, each with what the driver said of it.
      def requested
        session.job[:inspect][:states].map { |request| [State.parse(request[:id], kinds), request] }
      end
    end
  end
end
