# frozen_string_literal: true

module Mtbisect
  module Leaks
    class Constants < Facet
      KIND = 'constant'
      CODE = true
      # Stands for a constant that would be loaded if it were read.
      PENDING = :autoload

      def read(mod)
        names = Builtin.on_module(:constants, mod, false) | project.private_constants(mod)
        values = Builtin.silently { names.map { |name| value_of(mod, name) } }
        [names, values]
      end

      def name(place, key)
        Builtin.same?(place.object, Object) ? Name.new(key.to_s) : place.name + "::#{key}"
      end

      def distance(place, key, _value)
        Builtin.same?(place.object, Object) && project.relative(site(Object, key)) ? 0 : place.distance
      end

      # A class that is removed would not be loaded a second time.
      def distance_of(difference)
        file = site(difference.place.object, difference.key)
        return 2 if difference.added? && Builtin.a?(Module, difference.after) && !project.test_code?(file)

        project.relative(file) || Builtin.same?(difference.place.object, Object) ? 0 : super
      end

      def same?(before, after)
        super || Builtin.same?(before, PENDING) || (Builtin.same?(before, ABSENT) && project.test_class?(after))
      end

      def write(mod, key, value)
        remove(mod, key) if Builtin.on_module(:const_defined?, mod, key, false)
        Builtin.on_module(:const_set, mod, key, value)
      end

      def remove(mod, key)
        Builtin.silently { Builtin.on_module(:remove_const, mod, key) }
      end

      private

      def value_of(mod, name)
        value = project.constant(mod, name)
        Builtin.same?(value, ABSENT) ? PENDING : value
      end

      def site(mod, name)
        Builtin.on_module(:const_source_location, mod, name, false)&.first || nil
      end
    end

    class ClassVariables < Facet
      KIND = 'class-variable'

      def read(mod)
        names = Builtin.on_module(:class_variables, mod, false)
        [names, names.map { |name| Builtin.on_module(:class_variable_get, mod, name) }]
      end

      def name(place, key)
        place.named_module? ? Name.new(key.to_s, place.name.text) : super
      end

      def write(mod, key, value)
        Builtin.on_module(:class_variable_set, mod, key, value)
      end

      def remove(mod, key)
        Builtin.on_module(:remove_class_variable, mod, key)
      end
    end

    # Leads to the instance variables that are set inside `class << self`.
    class SingletonClass < Facet
      FIXED = true

      def read(mod)
        singleton = Builtin.on_object(:singleton_class, mod)
        Builtin.on_object(:instance_variables, singleton).empty? ? NOTHING : [[:singleton_class], [singleton]]
      end
    end
  end
end
