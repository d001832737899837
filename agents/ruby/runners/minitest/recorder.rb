# frozen_string_literal: true

module Mtbisect
  module Minitest
    # Sends the events of each test, in whichever thread or worker it runs.
    class Recorder
      # Prepended to each class of tests. These are the first hooks of a test's set-up and of its teardown.
      module Interruptible
        def before_setup
          INTERRUPTION.allow
          super
        end

        def before_teardown
          INTERRUPTION.forbid
          super
        end
      end

      def initialize(session, catalogue)
        @session = session
        @entries = catalogue.entries.to_h { |entry| [entry.node, entry] }
        @entries.keys.map(&:first).uniq.each do |klass|
          klass.prepend(Interruptible) unless session.job[:recording]
          Internals.around_each_test(klass) { |instance, &body| run([klass, instance.name.to_s], instance, &body) }
        end
      end

      # The steps of a plan that come next. They may carry other names than the tests have in this run.
      def expect(steps)
        @steps = steps.dup
      end

      def hook_failed(class_name, position, failure)
        test = @entries.each_value.map(&:test).find { |candidate| candidate[:name].first == class_name }
        @session.error('hook', test[:file], [class_name, position], describe(failure)) if test
      end

      private

      def run(node, instance, &body)
        entry = @steps ? take_step(node) : @entries[node]
        return yield unless entry

        @session.wait(entry)
        unwanted = entry.hooks_only || @session.stopped? || StopMarker.passes_over?(@session.job, entry.test[:file])
        return Internals.skipped_result(instance) if unwanted

        report(entry.test, instance, &body)
      end

      def take_step(node)
        @steps.index { |step| step.node == node }&.then { |position| @steps.delete_at(position) }
      end

      def report(test, instance)
        @session.start(test, instance)
        pid = Real.pid
        result = yield
        # A test that forks without a block returns twice.
        @session.finish(test, *outcome(result)) if Real.pid == pid
        result
      end

      def outcome(result)
        return 'passed' if result.passed?

        result.skipped? ? 'skipped' : ['failed', describe(result.failure)]
      end

      # The message of an unexpected error holds its stack.
      def describe(failure)
        failure.error.equal?(failure) ? Json.utf8(failure.message) : @session.describe(failure.error)
      end
    end
  end
end
