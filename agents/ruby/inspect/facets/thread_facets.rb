# frozen_string_literal: true

module Mtbisect
  module Leaks
    # What Thread#[] reads.
    class FiberLocals < Facet
      KIND = 'thread-local'
      ACCESSORS = { list: :keys, get: :[], set: :[]= }.freeze
      MACHINERY = /\A(?:__r(?:spec|ecursive)|current_spec\z|describe_stack\z)/.freeze

      def read(thread)
        keys = Builtin.call(Thread, self.class::ACCESSORS[:list], thread).grep_v(MACHINERY)
        without_nil(keys) { |key| Builtin.call(Thread, self.class::ACCESSORS[:get], thread, key) }
      end

      def step(key)
        key.to_s.gsub(RANDOM, '*')
      end

      def name(place, key)
        place.name + "[#{key.inspect}]"
      end

      # A library files the internals of a class under the name of that class.
      def distance(place, key, _value)
        key.match?(/::/) ? [place.distance, 1].max : place.distance
      end

      def write(thread, key, value)
        Builtin.call(Thread, self.class::ACCESSORS[:set], thread, key, value)
      end

      def remove(thread, key)
        write(thread, key, nil)
      end
    end

    class ThreadVariables < FiberLocals
      ACCESSORS = { list: :thread_variables, get: :thread_variable_get, set: :thread_variable_set }.freeze

      def name(place, key)
        place.name + ".thread_variable_get(#{key.inspect})"
      end
    end

    class RunningThreads < Facet
      KIND = 'work'
      LIST = Thread.method(:list)

      def read(_process)
        LIST.call.then { |threads| [threads, threads] }
      end

      def each_child(_keys, _values); end

      def step(thread)
        file, line = origin(thread)
        file ? "#{project.home_of(file)}#{":#{line}" if project.relative(file)}" : 'an extension'
      end

      def name(_node, thread)
        Name.new("a thread from #{step(thread)}")
      end

      def distance(_node, thread, _value)
        project.relative(origin(thread)&.first) ? 0 : 1
      end

      # A thread that has ended is no work in flight.
      def same?(before, after)
        super || after.equal?(ABSENT)
      end

      def lasting?(_difference)
        true
      end

      def render(_thread)
        'still running'
      end

      private

      def origin(thread)
        Builtin.call(Thread, :to_s, thread).match(/ (.+):(\d+) \w+>\z/)&.captures
      end
    end
  end
end
