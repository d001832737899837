# frozen_string_literal: true

module Mtbisect
  module Leaks
    # Methods that the project defines or a mocking library has replaced. A name is `.price` or `#price`.
    class Methods < Kind
      NAME = 'method'
      STUBBERS = {
        'Mocha' => %r{/mocha/(?:stubbed|class|instance|any_instance)_method\.rb\z},
        'RSpec' => %r{/rspec/mocks/(?:method_double|any_instance/recorder)\.rb\z},
        'Minitest' => %r{/minitest/mock\.rb\z},
        'travel_to' => %r{/active_support/testing/time_helpers\.rb\z},
        'RR' => %r{/rr/injections/},
        'FlexMock' => %r{/flexmock/partial_mock\.rb\z}
      }.freeze
      ANY_STUBBER = Regexp.union(STUBBERS.values)

      def names(scope)
        project.modules(scope).each do |owner, mod|
          next if project.test_class?(mod)

          { '.' => Builtin.on_object(:singleton_class, mod), '#' => mod }.each do |sigil, holder|
            layers(holder).flat_map { |layer| listed_names(layer) }.uniq.each { |name| yield owner, "#{sigil}#{name}" }
          end
        end
      end

      def nested?
        false
      end

      def comes_with_code?
        true
      end

      def in_modules?
        true
      end

      def label(owner, name)
        "#{owner}#{name}"
      end

      def read(owner, name)
        holder = holder_of(owner, name)
        layer = holder && layers(holder).find { |candidate| defines?(candidate, name[1..]) }
        layer ? Builtin.on_module(:instance_method, layer, name[1..]) : ABSENT
      end

      def listed?(_owner, _name, definition)
        file, = definition.source_location
        file && (project.relative(file) || file.match?(ANY_STUBBER))
      end

      def render(definition)
        file, line = definition.source_location
        stubber = STUBBERS.find { |_, pattern| file.match?(pattern) }
        stubber ? "stubbed by #{stubber.first}" : "defined at #{project.relative(file)}:#{line}"
      end

      def write(owner, name, definition)
        above = layers(holder_of(owner, name)).take_while { |layer| !Builtin.same?(layer, definition.owner) }
        above.each { |layer| Builtin.on_module(:remove_method, layer, name[1..]) if defines?(layer, name[1..]) }
        Builtin.on_module(:define_method, definition.owner, name[1..], definition)
      end

      def remove(owner, name)
        Builtin.on_module(:remove_method, read(owner, name).owner, name[1..])
      end

      private

      def holder_of(owner, name)
        mod = project.find(owner)
        mod && name.start_with?('.') ? Builtin.on_object(:singleton_class, mod) : mod
      end

      # The modules that are prepended to a module, and then the module itself. Mocha puts its stubs in one of these.
      def layers(holder)
        Builtin.on_module(:ancestors, holder).take_while { |layer| !Builtin.same?(layer, holder) } << holder
      end

      def listed_names(layer)
        names = Builtin.on_module(:instance_methods, layer, false)
        (names + Builtin.on_module(:private_instance_methods, layer, false)).select do |name|
          listed?(nil, nil, Builtin.on_module(:instance_method, layer, name))
        rescue NameError
          # Ruby also lists a name that only changes the visibility of a method which this module cannot reach.
          false
        end
      end

      def defines?(layer, name)
        %i[method_defined? private_method_defined?].any? { |query| Builtin.on_module(query, layer, name, false) }
      end
    end
  end
end
