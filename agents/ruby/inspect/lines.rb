# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Calls back after each step of the project's code, with the line that answers for it. A line of a test file answers
    # for all that it calls in other files, and a line of a test helper for the application's code.
    class Lines
      Site = Struct.new(:file, :line, :rank)

      # Past these seconds spent in the callback, no more lines are followed.
      def initialize(project, seconds, &on_step)
        @seconds = seconds
        @project = project
        @on_step = on_step
        @spent = 0
        @stacks = Hash.new { |stacks, thread| stacks[thread] = [nil] }.compare_by_identity
        @trace = TracePoint.new(:line, :call, :b_call, :class, :return, :b_return, :end) { |point| observe(point) }
        @trace.enable
      end

      # As [file, line].
      def current
        @stacks[Thread.current].last&.then { |site| [site.file, site.line] }
      end

      def checkpoint
        started = Real.seconds
        Leaks.attempt('following a statement') { @on_step.call(current) }
        @spent += Real.seconds - started
        give_up if @spent > @seconds && @trace.enabled?
      end

      def stop
        @trace.disable
        checkpoint
      end

      private

      # The stack holds the current line of each frame, so that in `ENV['A'] = compute` the assignment gets the blame,
      # and not the last line of `compute`.
      def observe(point)
        return unless (file = @project.relative(point.path))

        stack = @stacks[Thread.current]
        site = Site.new(file, point.lineno, rank_of(file))
        return if stack.last && site.rank < stack.last.rank

        checkpoint
        move(stack, point.event, site) if @trace.enabled?
      end

      def move(stack, event, site)
        case event
        when :line then stack[-1] = site
        when :call, :b_call, :class then stack.push(site)
        else stack.pop if stack.size > 1
        end
      end

      def rank_of(file)
        return 2 if @project.test_file?(file)

        @project.test_code?(file) ? 1 : 0
      end

      def give_up
        @trace.disable
        @stacks.clear
        @project.hit(@seconds, 'seconds of following lines')
      end
    end
  end
end
