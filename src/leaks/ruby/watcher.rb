# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Calls back whenever the project's code moves on, with the line that has just had its effect.
    class Watcher
      ENTERING = %i[call b_call class].freeze
      # Past this much time spent in the callback, only the checkpoints between files and tests are left.
      SECONDS = 5

      # `on_defined` is told of each class or module whose body has ended, and in which file.
      def initialize(project, on_defined: nil, &on_step)
        @project = project
        @on_defined = on_defined
        @on_step = on_step
        @spent = 0
        @stacks = Hash.new { |stacks, thread| stacks[thread] = [nil] }.compare_by_identity
        @trace = TracePoint.new(:line, *ENTERING, :return, :b_return, :end) { |point| observe(point) }
        @trace.enable
      end

      def checkpoint
        stack = @stacks[Thread.current]
        @on_step.call(stack.last)
        stack.replace([nil])
      end

      def stop
        @trace.disable
        checkpoint
      end

      private

      def observe(point)
        Leaks.attempt { @on_defined.call(point.self, point.path) } if @on_defined && point.event == :end
        file = @project.relative(point.path)
        Leaks.attempt { step(point.event, [file, point.lineno]) } if file
      end

      # The stack holds the current line of each frame of the project, so that in `ENV['A'] = compute` the
      # assignment gets the blame, and not the last line of `compute`.
      def step(event, site)
        stack = @stacks[Thread.current]
        timed { @on_step.call(stack.last) }
        return stack[-1] = site if event == :line
        return stack.push(site) if ENTERING.include?(event)

        stack.pop if stack.size > 1
      end

      def timed
        started = Real.seconds
        yield
        @spent += Real.seconds - started
        return if @spent < SECONDS

        @trace.disable
        @stacks.each_value { |stack| stack.replace([nil]) }
      end
    end
  end
end
