# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Those of the main thread, on which a plan runs. The owner is `fiber` for Thread#[], or `thread`.
    class ThreadLocals < Kind
      NAME = 'thread-local'
      MACHINERY = /\A(?:__|current_spec\z|describe_stack\z)|rspec|mocha|timecop/i.freeze
      MAIN = Thread.main

      def names(_scope)
        MAIN.keys.grep_v(MACHINERY).each { |key| yield 'fiber', key.to_s }
        MAIN.thread_variables.grep_v(MACHINERY).each { |key| yield 'thread', key.to_s }
      end

      def label(owner, name)
        key = name.to_sym.inspect
        owner == 'fiber' ? "Thread.current[#{key}]" : "Thread.current.thread_variable_get(#{key})"
      end

      def read(owner, name)
        value = Builtin.call(Thread, owner == 'fiber' ? :[] : :thread_variable_get, MAIN, name)
        Builtin.same?(value, nil) ? ABSENT : value
      end

      def write(owner, name, value)
        Builtin.call(Thread, owner == 'fiber' ? :[]= : :thread_variable_set, MAIN, name, value)
      end

      def remove(owner, name)
        write(owner, name, nil)
      end
    end
  end
end
