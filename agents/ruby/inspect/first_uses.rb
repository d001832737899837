# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Calls back when a method that makes an object on first use, as with `@config ||= Config.new`, hands it to the
    # project: with the method's receiver, and the object.
    class FirstUses
      LAZY = /\|\|=|\b(?:unless|if) +!?(?:defined\?|@|self\.|Thread\.)/.freeze
      # To hear of every call slows a test, so that is given up in a long one.
      MOST_SECONDS = 10

      Frame = Struct.new(:file, :makes_lazily, :receiver)

      def initialize(project, &on_use)
        @project = project
        @on_use = on_use
        @frames = []
        @lazy = Hash.new { |by_file, file| by_file[file] = {} }
        @thread = Thread.current
        @deadline = Real.seconds + MOST_SECONDS
        @trace = TracePoint.new(:call, :return, :b_call, :b_return) { |point| observe(point) }
        resume
      end

      def stop
        @trace.disable
        @deadline = 0
      end

      # For the loading of a file, after which all is read anyway.
      def paused
        depth = @frames.size
        was_on = @trace.disable
        yield
      ensure
        @frames = @frames.first(depth)
        resume if was_on
      end

      private

      def resume
        @trace.enable if Real.seconds < @deadline
      end

      def observe(point)
        return if !Thread.current.equal?(@thread) || @project.agent_file?(point.path)

        Leaks.attempt('noting a new object') { point.event.end_with?('call') ? enter(point) : leave(point) }
      end

      def enter(point)
        outer = @frames.last
        @frames << Frame.new(point.path, point.event == :call && lazy?(point, outer), point.self)
        # As in `yield(self.config ||= Config.new)`.
        return unless point.event == :b_call && outer&.makes_lazily && outer.file != point.path

        arguments = point.parameters.filter_map { |_, name| point.binding.local_variable_get(name) if name =~ /\A\w/ }
        arguments.each { |value| hand_over(outer, value) }
      end

      def leave(point)
        frame = @frames.pop
        hand_over(frame, point.return_value) if frame&.makes_lazily
      end

      def lazy?(point, outer)
        return false unless @project.relative(point.path) || @project.relative(outer&.file)

        known = @lazy[point.path]
        known.fetch(point.lineno) { |line| known[line] = MethodSource.at(@project, point.path, line).match?(LAZY) }
      end

      def hand_over(frame, value)
        return stop if Real.seconds > @deadline
        return if [NilClass, TrueClass, FalseClass, Symbol, Numeric, Module].any? { |type| Builtin.a?(type, value) }

        @on_use.call(frame.receiver, value)
      end
    end
  end
end
